// A node-opcua client that reads, writes and subscribes as one JSON argument says:
// {folder, url, secure, login, namespace, read: [name], write: [[name, type, value]], watch: name}
const ua = require("node-opcua");
const fs = require("fs");
const path = require("path");

const job = JSON.parse(process.argv[2]);

function pem(der) {
    const lines = der.toString("base64").match(/.{1,64}/g).join("\n");
    return `-----BEGIN CERTIFICATE-----\n${lines}\n-----END CERTIFICATE-----\n`;
}

async function makeClient() {
    const file = (name) => path.join(job.folder, name);
    const certificates = new ua.OPCUACertificateManager({ rootFolder: file("client-pki") });
    await certificates.initialize();
    await certificates.trustCertificate(fs.readFileSync(file("server.der")));
    fs.writeFileSync(file("client.pem"), pem(fs.readFileSync(file("client.der"))));
    return ua.OPCUAClient.create({
        applicationUri: "urn:127.0.0.1:airlift:client",
        clientCertificateManager: certificates,
        certificateFile: file("client.pem"),
        privateKeyFile: file("client.key"),
        securityMode: job.secure ? "SignAndEncrypt" : "None",
        securityPolicy: job.secure ? "Basic256Sha256" : "None",
        connectionStrategy: { maxRetry: 0 },
    });
}

async function firstChange(session, nodeId) {
    const subscription = await session.createSubscription2({
        requestedPublishingInterval: 100,
        publishingEnabled: true,
    });
    return new Promise((resolve) =>
        ua.ClientMonitoredItem.create(subscription, { nodeId }, { samplingInterval: 100 }).once(
            "changed",
            (data) => resolve(data.value.value),
        ),
    );
}

async function main() {
    const client = await makeClient();
    await client.connect(job.url);
    const login = job.login && { type: 1, userName: job.login[0], password: job.login[1] };
    const session = await client.createSession(login);
    const index = (await session.readNamespaceArray()).indexOf(job.namespace);
    const id = (name) => `ns=${index};s=${name}`;
    const result = { read: {}, written: {} };
    for (const [name, dataType, value] of job.write) {
        const status = await session.write({
            nodeId: id(name),
            attributeId: ua.AttributeIds.Value,
            value: { value: { dataType, value } },
        });
        result.written[name] = status.name;
    }
    for (const name of job.read) {
        const { value, statusCode } = await session.read({ nodeId: id(name) });
        result.read[name] = [value.value, ua.DataType[value.dataType], statusCode.name];
    }
    if (job.watch) result.watched = await firstChange(session, id(job.watch));
    await session.close();
    await client.disconnect();
    console.log(`@${JSON.stringify(result)}`);
    process.exit();
}

main();
