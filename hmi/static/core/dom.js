// Views are functions that return descriptions made by h(); render() makes the page match them.
// Strings only ever become text nodes or attribute values, so nothing typed can become markup.

const SVG = "http://www.w3.org/2000/svg";

/** h("button.primary", {onclick}, "Start"). The properties may be left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const props = rest[0]?.constructor === Object && !rest[0].isView ? { ...rest.shift() } : {};
  props.class = [classes, props.class].flat().filter(Boolean).join(" ") || null;
  return { isView: true, tag, props, children: rest };
}

/**
 * Special properties: `key` keeps an element with its item when a list changes order,
 * `style` is an object, and `own(element)` takes over the element's content.
 */
export function render(parent, children) {
  const views = [children].flat(Infinity).filter((view) => view || view === 0);
  const spare = [...parent.childNodes];
  const nodes = views.map((view) => {
    const index = spare.findIndex((node) => fits(node, view));
    return index < 0 ? create(parent, view) : spare.splice(index, 1)[0];
  });
  for (const node of spare) node.remove();
  nodes.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
    update(node, views[index]);
  });
}

function fits(node, view) {
  if (!view.isView) return node.nodeType === Node.TEXT_NODE;
  return node.localName === view.tag && node.props?.key === view.props.key;
}

function create(parent, view) {
  if (!view.isView) return document.createTextNode("");
  const inSvg = view.tag === "svg" || parent.namespaceURI === SVG;
  return inSvg ? document.createElementNS(SVG, view.tag) : document.createElement(view.tag);
}

function update(node, view) {
  if (!view.isView) {
    if (node.data !== String(view)) node.data = view;
    return;
  }
  const { props } = view;
  const old = node.props ?? {};
  for (const name of Object.keys({ ...old, ...props })) {
    if (props[name] !== old[name]) assign(node, name, props[name], old[name]);
  }
  node.props = props;
  if (props.own) props.own(node);
  else render(node, view.children);
}

function assign(node, name, value, old) {
  if (name === "key" || name === "own") return;
  if (name === "style") {
    for (const rule of Object.keys({ ...old, ...value })) node.style.setProperty(rule, value?.[rule] ?? "");
  } else if (name.startsWith("on") || ["checked", "selected", "value"].includes(name)) {
    node[name] = value ?? null;
  } else if (value == null || (value === false && !name.startsWith("aria-"))) {
    node.removeAttribute(name);
  } else {
    node.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
  }
}

/** A form whose fields reach `action` as an object. */
export function form(selector, action, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    action(Object.fromEntries(new FormData(event.target)), event.target);
  };
  return h(selector, { onsubmit }, children);
}
