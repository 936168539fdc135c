// Shows the server's HTML, changing only what differs so that focus and open menus survive an update.

const edited = new WeakSet()

function copyAttributes(node, wanted) {
  for (const {name} of [...node.attributes]) {
    if (name !== "open" && !wanted.hasAttribute(name)) node.removeAttribute(name)
  }
  for (const {name, value} of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value)
  }
}

function update(node, wanted) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue
    return
  }
  const value = wanted.value
  copyAttributes(node, wanted)
  if (!node.hasAttribute("data-slot")) updateChildren(node, wanted)
  if (node.matches("input, select") && !edited.has(node) && node.value !== value) node.value = value
}

function updateChildren(parent, wanted) {
  const children = [...wanted.childNodes]
  children.forEach((child, index) => {
    const node = parent.childNodes[index]
    if (!node) parent.append(child)
    else if (node.nodeName !== child.nodeName || node.id !== child.id) node.replaceWith(child)
    else update(node, child)
  })
  while (parent.childNodes.length > children.length) parent.lastChild.remove()
}

const STEPS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}

function moveInGrid(event) {
  const cell = event.target.closest("[role=grid] td")
  if (!cell || !STEPS[event.key]) return
  event.preventDefault()
  const [across, down] = STEPS[event.key]
  const row = cell.closest("table").rows[cell.parentElement.rowIndex + down]
  const next = row?.cells[cell.cellIndex + across]?.querySelector("button")
  next?.focus()
  next?.click()
}

async function copyAddress(button) {
  try {
    await navigator.clipboard.writeText(location.href)
  } catch {
    // Browsers allow the clipboard only on HTTPS and localhost.
    prompt("Copy this link:", location.href)
    return
  }
  button.dataset.copied = ""
  setTimeout(() => delete button.dataset.copied, 1500)
}

let addressTimer

// The few things outside the fragment that its outermost element may set.
function updateDocument({query, presentation}) {
  if (query !== undefined) {
    // Browsers refuse to change the address as often as a drag would.
    clearTimeout(addressTimer)
    addressTimer = setTimeout(() => history.replaceState(history.state, "", query), 100)
  }
  if (presentation !== undefined) document.documentElement.classList.toggle("presenting", presentation === "true")
}

export function render({model, el}) {
  const send = (action, value) => model.send_msg({action, value})
  const draw = () => {
    const template = document.createElement("template")
    template.innerHTML = model.html
    updateChildren(el, template.content)
    updateDocument(el.firstElementChild?.dataset ?? {})
  }
  draw()
  model.get_child("slots").forEach((child, index) => el.querySelector(`[data-slot="${index}"]`).append(child))
  model.on(["html", "revision"], draw)

  // Another fragment can ask for an element of this one to be brought into view.
  const reveal = ({detail}) => el.querySelector(`#${detail}`)?.focus()
  document.addEventListener("betasigma:reveal", reveal)
  model.on("remove", () => document.removeEventListener("betasigma:reveal", reveal))

  el.onclick = (event) => {
    if (event.target.closest("[data-copy]")) return void copyAddress(event.target.closest("[data-copy]"))
    const reveal = event.target.closest("[data-reveal]")?.dataset.reveal
    if (reveal) return void document.dispatchEvent(new CustomEvent("betasigma:reveal", {detail: reveal}))
    const target = event.target.closest("[data-action]")
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return
    event.preventDefault()
    send(target.dataset.action, target.dataset.value ?? "")
  }
  el.oninput = ({target}) => {
    edited.add(target)
    if (target.hasAttribute("data-live")) send(target.name, target.value)
  }
  el.addEventListener("focusout", (event) => edited.delete(event.target))
  el.onchange = ({target}) => {
    edited.delete(target)
    const group = target.closest("fieldset[name]")
    if (group) send(group.name, [...group.elements].map((field) => field.value))
    else if (target.name) send(target.name, target.dataset.key ? [target.dataset.key, target.value] : target.value)
  }
  el.onkeydown = moveInGrid
}
