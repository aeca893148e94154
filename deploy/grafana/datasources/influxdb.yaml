apiVersion: 1

datasources:
  - name: Airlift
    uid: airlift
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    user: grafana
    isDefault: true
    jsonData:
      dbName: airlift
      httpMode: GET
      timeInterval: 5s
    secureJsonData:
      password: $INFLUXDB_READ_PASSWORD
