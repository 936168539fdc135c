// The browser's half of GroupPicker. Names only ever reach the page through textContent.

const MARKUP = `
  <button type="button" class="open" aria-haspopup="dialog"></button>
  <dialog aria-labelledby="title">
    <header>
      <h2 id="title"></h2>
      <button type="button" class="close">Close</button>
    </header>
    <input type="search" aria-label="Search this folder and those below it"
           placeholder="Search this folder and those below it" autofocus>
    <nav aria-label="Current folder"></nav>
    <ul></ul>
    <footer>
      <span role="status"></span>
      <button type="button" class="use">Use this folder</button>
    </footer>
  </dialog>`

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), {textContent: text, className})
}

function sizeText(bytes) {
  if (bytes === null) return "folder"
  const step = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3))
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${["bytes", "kB", "MB", "GB"][step]}`
}

export function render({model, el}) {
  el.innerHTML = MARKUP
  const [open, dialog, title, close, search, crumbs, list, note, use] = [
    ".open", "dialog", "h2", ".close", "input", "nav", "ul", "[role=status]", ".use",
  ].map((selector) => el.querySelector(selector))
  let folder = ""
  let typing = null

  function ask() {
    clearTimeout(typing)
    note.textContent = "Looking…"
    model.send_msg({folder, query: search.value.trim()})
  }

  function enter(name) {
    folder = name
    search.value = ""
    search.focus()
    ask()
  }

  function pick(name) {
    dialog.close()
    model.send_msg({pick: name})
  }

  function crumb(text, name) {
    const button = element("button", text)
    if (name === folder) button.setAttribute("aria-current", "location")
    button.onclick = () => enter(name)
    return button
  }

  function row([name, size]) {
    const shown = name.slice(folder ? folder.length + 1 : 0)
    const button = element("button", "", size === null ? "folder" : "file")
    button.append(element("span", size === null ? `${shown}/` : shown), element("small", sizeText(size)))
    button.disabled = model.folders && size !== null
    button.onclick = () => (size === null ? enter(name) : pick(name))
    const item = element("li", "")
    item.append(button)
    return item
  }

  model.on("msg:custom", (reply) => {
    if (reply.folder !== folder || reply.query !== search.value.trim()) return // overtaken by a newer question
    const parts = folder ? folder.split("/") : []
    crumbs.replaceChildren(crumb("All files", ""), ...parts.map((part, i) => crumb(part, parts.slice(0, i + 1).join("/"))))
    list.replaceChildren(...reply.entries.map(row))
    list.scrollTop = 0
    note.textContent = reply.note
  })

  dialog.onkeydown = (event) => {
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key]
    if (!step) return
    event.preventDefault()
    const stops = [search, ...list.querySelectorAll("button:enabled")]
    stops[stops.indexOf(event.target) + step]?.focus()
  }
  search.oninput = () => {
    clearTimeout(typing)
    typing = setTimeout(ask, 250)
  }
  open.textContent = title.textContent = model.label
  open.onclick = () => {
    dialog.showModal()
    ask()
  }
  close.onclick = () => dialog.close()
  use.hidden = !model.folders
  use.onclick = () => pick(folder)
}
