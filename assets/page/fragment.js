// Shows the server's HTML, changing only what differs so that focus and open menus survive an update.

// Fields that the visitor is typing in, which an update must leave alone.
const edited = new WeakSet()
// One fragment asks for an element of another to be brought into view.
const REVEAL = "betasigma:reveal"

function copyAttributes(node, wanted) {
  if (node.dataset.place !== wanted.dataset.place) node.scrollTop = 0
  for (const {name} of [...node.attributes]) {
    if (name !== "open" && !wanted.hasAttribute(name)) node.removeAttribute(name)
  }
  for (const {name, value} of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value)
  }
}

function update(node, wanted) {
  if (node.isEqualNode(wanted)) return
  if (node.nodeType !== Node.ELEMENT_NODE) {
    node.nodeValue = wanted.nodeValue
    return
  }
  copyAttributes(node, wanted)
  if (!node.hasAttribute("data-slot")) updateChildren(node, wanted)
}

// A control that has been used no longer follows its attributes.
function resetControls(el) {
  for (const control of el.querySelectorAll("input[value], select")) {
    const wanted = control.defaultValue ?? (control.querySelector("[selected]") ?? control.options[0])?.value
    if (!edited.has(control) && control.value !== wanted) control.value = wanted
  }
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

async function copy(button) {
  const text = button.dataset.copy || location.href
  try {
    await navigator.clipboard.writeText(text)
  } catch {
    // Browsers allow the clipboard only on HTTPS and localhost.
    prompt("Copy this:", text)
    return
  }
  button.dataset.copied = ""
  setTimeout(() => delete button.dataset.copied, 1500)
}

let addressTimer, busyTimer

// A stale result fades only after a moment, so that a quick update neither flickers nor restyles the page.
function showBusy(el, busy) {
  if (busy) {
    busyTimer ??= setTimeout(() => el.classList.add("waiting"), 200)
  } else {
    clearTimeout(busyTimer)
    busyTimer = undefined
    el.classList.remove("waiting")
  }
}

// What the frame of the page sets, through attributes of its outermost element.
function updateDocument(el) {
  const {query, presentation, busy} = el.firstElementChild?.dataset ?? {}
  if (busy !== undefined) showBusy(el, busy === "true")
  if (query !== undefined) {
    // Browsers refuse to change the address as often as a drag would.
    clearTimeout(addressTimer)
    addressTimer = setTimeout(() => history.replaceState(history.state, "", query), 100)
  }
  if (presentation !== undefined) document.documentElement.classList.toggle("presenting", presentation === "true")
}

function listen(el, send) {
  const report = (control) => {
    const {name, value, dataset} = control
    const group = control.closest("fieldset[name]")
    if (group) send(group.name, [...group.elements].map((field) => field.value))
    else if (name) send(name, dataset.key ? [dataset.key, value] : value)
  }
  el.onclick = (event) => {
    const target = event.target.closest("[data-action], [data-copy], [data-reveal]")
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return
    event.preventDefault()
    const {action, value = "", reveal} = target.dataset
    if (action) send(action, value)
    else if (reveal) document.dispatchEvent(new CustomEvent(REVEAL, {detail: reveal}))
    else copy(target)
  }
  el.oninput = ({target}) => {
    edited.add(target)
    if (target.hasAttribute("data-live")) report(target)
  }
  el.onchange = ({target}) => {
    edited.delete(target)
    report(target)
  }
  el.onkeydown = (event) => {
    const action = event.key === "Escape" && event.target.closest("[data-escape]")?.dataset.escape
    if (action) send(action, "")
    else moveInGrid(event)
  }
  el.addEventListener("focusout", ({target}) => edited.delete(target))
}

export function render({model, view, el}) {
  const draw = () => {
    const template = document.createElement("template")
    template.innerHTML = model.html
    updateChildren(el, template.content)
    resetControls(el)
    updateDocument(el)
  }
  draw()
  model.get_child("slots").forEach((child, index) => el.querySelector(`[data-slot="${index}"]`).append(child))
  model.on(["html", "revision"], draw)
  listen(el, (action, value) => model.send_msg({action, value}))

  // Bokeh makes each plot a stop for the Tab key, though no key does anything there.
  model.on("after_layout", () => {
    for (const child of view.child_views) child.canvas_view?.events_el.setAttribute("tabindex", -1)
  })

  const reveal = ({detail}) => el.querySelector(`#${detail}`)?.focus()
  document.addEventListener(REVEAL, reveal)
  model.on("remove", () => document.removeEventListener(REVEAL, reveal))
}
