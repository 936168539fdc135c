if (tick >= 1e-3 && tick < 1e6) return tick.toLocaleString("en", {maximumSignificantDigits: 8})
const [digits, power] = Number(tick.toPrecision(8)).toExponential().split("e")
const raised = [...String(Number(power))].map((sign) => (sign === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign])).join("")
return `${digits === "1" ? "" : `${digits}×`}10${raised}`
