// Sliders over a grid that the library computed at build time. This file only looks up and draws.
(() => {
  const BLUE = "#0072B2", ORANGE = "#D55E00", GREEN = "#009E73";

  function add(parent, tag, attributes = {}, text = "") {
    const inSvg = tag === "svg" || parent instanceof SVGElement;
    const node = inSvg
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  function ticks([low, high], count) {
    const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
    const found = [];
    for (let i = Math.ceil(low / step); i * step <= high; i++) found.push(+(i * step).toPrecision(10));
    return found;
  }

  // The corrected curve sets the frame. The printed one may stretch it, up to a point.
  function frame({ corrected, printed }) {
    const span = (ys) => [Math.min, Math.max].map((end) => end(...ys.filter((y) => y !== null)));
    const [low, high] = span(corrected), [lowest, highest] = span([...corrected, ...printed]);
    const room = Math.max(2 * (high - low), Math.abs(low), Math.abs(high)) || 1;
    const from = Math.max(lowest, low - room), to = Math.min(highest, high + room);
    const margin = 0.06 * (to - from) || room;
    return [from - margin, to + margin];
  }

  function draw(svg, grid, setting) {
    const width = Math.max(svg.clientWidth, 300), height = 340;
    const left = 66, right = width - 16, top = 36, bottom = height - 46;
    const xs = [setting.x[0], setting.x.at(-1)], ys = frame(setting);
    const X = (x) => left + ((x - xs[0]) / (xs[1] - xs[0])) * (right - left);
    const Y = (y) => bottom - ((y - ys[0]) / (ys[1] - ys[0])) * (bottom - top);
    const label = (x, y, text, anchor, more = {}) =>
      add(svg, "text", { x, y, fill: "#222", "text-anchor": anchor, ...more }, String(text).replace(/^-/, "−"));
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    for (const x of ticks(xs, width / 80)) {
      add(svg, "path", { d: `M${X(x)},${top}V${bottom}`, stroke: "#e6e6e6" });
      label(X(x), bottom + 16, x, "middle");
    }
    for (const y of ticks(ys, 7)) {
      add(svg, "path", { d: `M${left},${Y(y)}H${right}`, stroke: "#e6e6e6" });
      label(left - 6, Y(y) + 4, y, "end");
    }
    add(svg, "path", { d: `M${left},${top}V${bottom}H${right}`, stroke: "#222", fill: "none" });
    label((left + right) / 2, height - 10, grid.xLabel, "middle");
    label(-(top + bottom) / 2, 16, grid.yLabel, "middle", { transform: "rotate(-90)" });

    const box = { x: left, y: top, width: right - left, height: bottom - top };
    const plot = add(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
    const routes = [["corrected", "corrected", BLUE, "none", 12], ["printed", "printed formula", ORANGE, "7 4", 108]];
    for (const [key, name, stroke, dashes, at] of routes) {
      const pen = { stroke, fill: "none", "stroke-width": 2.2, "stroke-dasharray": dashes };
      const step = (y, i, all) => y === null ? "" : `${i && all[i - 1] !== null ? "L" : "M"}${X(setting.x[i])},${Y(y)}`;
      add(plot, "path", { ...pen, class: key, d: setting[key].map(step).join("") });
      add(svg, "path", { ...pen, d: `M${at},16h22` });
      label(at + 27, 20, name, "start");
    }
    if (setting.best) {
      add(svg, "circle", { cx: X(setting.best[0]), cy: Y(setting.best[1]), r: 6, fill: GREEN });
      add(svg, "circle", { cx: 244, cy: 16, r: 5, fill: GREEN });
      label(253, 20, "best", "start");
    }
  }

  function start(root) {
    const grid = JSON.parse(root.querySelector("script").textContent);
    const controls = grid.sliders.map((slider) => {
      const label = add(root, "label", {}, `${slider.meaning} (${slider.name}): `);
      const shown = add(label, "output", { "aria-hidden": true });
      const range = { type: "range", name: slider.name, id: `slider-${slider.name}`, min: 0, max: slider.values.length - 1 };
      label.htmlFor = range.id;
      return { ...slider, shown, input: add(label, "input", { ...range, value: slider.start }) };
    });
    const about = `${grid.yLabel} against ${grid.xLabel}, corrected and as printed.`;
    const svg = add(root, "svg", { role: "img", "aria-label": about });
    const answer = add(root, "p", { class: "rr-answer", "aria-live": "polite" });
    add(root, "p", {}, "For a full report on this setting:");
    const command = add(root, "pre", { class: "rr-command" });

    function update() {
      let index = 0, pairs = "";
      for (const { name, values, shown, input } of controls) {
        const value = values[input.valueAsNumber];
        index = index * values.length + input.valueAsNumber;
        pairs += value.includes("[") ? ` -p "${name}=${value}"` : ` -p ${name}=${value}`;
        shown.textContent = value;
        input.setAttribute("aria-valuetext", value);
      }
      draw(svg, grid, grid.settings[index]);
      answer.textContent = grid.settings[index].answer;
      command.textContent = `replicate run ${grid.paper}${pairs} --out my-run`;
    }
    root.addEventListener("input", update);
    addEventListener("resize", update);
    update();
  }

  addEventListener("DOMContentLoaded", () => document.querySelectorAll(".rr-explorer").forEach(start));
})();
