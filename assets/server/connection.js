// Keeps a page in touch with its visit: reports activity and leaving, reconnects, and explains an ending.
// Bokeh's own reconnection gives up after 30 seconds, and cannot tell a lost network from an ended visit.

const RETRY_MS = 1500
const STYLE = `
  #betasigma-connection {
    max-width: 26rem; padding: 1.5rem 1.75rem; border: 1px solid #8886; border-radius: 12px; outline: 0;
    background: var(--mui-palette-background-paper, #fff); color: var(--mui-palette-text-primary, #1a1a1a);
    &::backdrop { background: rgb(0 0 0 / 45%); }
    h2 { margin: 0; font: inherit; font-size: 1.2rem; font-weight: 600; }
    p { margin: 0.6rem 0 0; }
    button {
      margin-top: 1.1rem; padding: 0.5rem 1.4rem; border: 0; border-radius: 6px; font: inherit; cursor: pointer;
      background: var(--mui-palette-primary-main, #14477d); color: var(--mui-palette-primary-contrastText, #fff);
    }
  }`

// Modal, because a change made while the server cannot hear it would leave a stale result on show.
function makeDialog() {
  const dialog = Object.assign(document.createElement("dialog"), {id: "betasigma-connection", role: "alertdialog"})
  dialog.setAttribute("aria-labelledby", "betasigma-connection-title")
  dialog.innerHTML = `<style>${STYLE}</style>
    <h2 id="betasigma-connection-title"></h2><p></p><button type="button">Reload</button>`
  const button = dialog.querySelector("button")
  button.onclick = () => location.reload()
  dialog.oncancel = (event) => event.preventDefault()
  document.body.append(dialog)
  return {
    show({title, message}, ended) {
      dialog.querySelector("h2").textContent = title
      dialog.querySelector("p").textContent = message
      button.hidden = !ended
      if (!dialog.open) dialog.showModal()
      if (ended) button.focus()
    },
    hide: () => dialog.close(),
  }
}

// The server's reply, or null if it cannot be reached.
function ask(url, method) {
  const options = {method, headers: {Accept: "application/json"}, keepalive: true, signal: AbortSignal.timeout(10000)}
  return fetch(url, options).catch(() => null)
}

function reportActivity(url, seconds) {
  let last = Date.now()
  const report = () => {
    if (Date.now() - last < 1000 * seconds) return
    last = Date.now()
    ask(url, "POST")
  }
  for (const type of ["pointermove", "pointerdown", "keydown", "wheel"]) {
    addEventListener(type, report, {capture: true, passive: true})
  }
}

export default ({url, heartbeat}) => {
  if (window.betasigmaConnected) return
  const bokeh = Bokeh.documents[0]
  const dialog = makeDialog()
  let connected = Promise.resolve()
  let markConnected = null
  let retry = null
  window.betasigmaConnected = () => connected

  async function recover(lost) {
    const reply = await ask(url, "GET")
    const ending = reply && [403, 410].includes(reply.status) && (await reply.json().catch(() => null))
    if (ending) dialog.show(ending, true)
    else if (reply?.ok) lost.reconnect() // A failure raises connection_lost again.
    else retry = setTimeout(recover, RETRY_MS, lost)
  }

  bokeh.config.reconnect_session = false
  bokeh.on_event("connection_lost", (_, lost) => {
    const first = markConnected === null
    if (first) connected = new Promise((resolve) => (markConnected = resolve))
    dialog.show({title: "The connection was lost", message: "Reconnecting… Your data and choices are kept for a while."})
    clearTimeout(retry)
    retry = setTimeout(recover, first ? 0 : RETRY_MS, lost)
  })
  bokeh.on_event("client_reconnected", () => {
    markConnected?.()
    markConnected = null
    dialog.hide()
  })

  reportActivity(url, heartbeat)
  addEventListener("pagehide", () => ask(url, "DELETE"))
  addEventListener("pageshow", (event) => event.persisted && location.reload())
}
