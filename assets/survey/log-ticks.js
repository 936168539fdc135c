// Bokeh spaces its ticks evenly on a logarithmic axis of under two decades, which leaves the lower part bare.
const {start, end} = cb_data
const [first, last] = [Math.floor(Math.log10(start)), Math.ceil(Math.log10(end))]
const stride = Math.ceil((last - first) / 8) || 1
let ticks = []
for (const steps of [[1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 4, 5, 6, 8]]) {
  ticks = []
  for (let power = first; power <= last; power += stride) ticks.push(...steps.map((step) => step * 10 ** power))
  ticks = ticks.filter((tick) => start <= tick && tick <= end)
  if (ticks.length >= 4) return ticks
}
const step = 10 ** Math.floor(Math.log10((end - start) / 2)) * 2
return Array.from({length: 12}, (_, index) => (Math.ceil(start / step) + index) * step).filter((tick) => tick <= end)
