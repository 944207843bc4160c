function (id, spec) {
  "use strict";
  const integrity = "sha384-pPi0zxBAoDu6+JXW/C68UZLvBUUtU+7zonhif43rqj7pxsGyqyqzcian2Rj37Rss";
  const faint = "rgba(128,128,128,.22)";

  // One download serves all charts. The text is evaluated by hand because a
  // script tag would hand ECharts to RequireJS in the classic notebook.
  function library() {
    if (window.echarts) return Promise.resolve(window.echarts);
    const config = document.getElementById("jupyter-config-data");
    const base = config ? JSON.parse(config.textContent).baseUrl : document.body.dataset.baseUrl;
    if (base === undefined) return Promise.reject(new Error("this page has no ECharts"));
    window.hearthECharts ??= fetch(base + "kernelspecs/hearth/echarts.min.js", {integrity})
      .then(response => response.text())
      .then(source => {
        const exports = {};
        new Function("exports", "module", source)(exports, {exports});
        return window.echarts = exports;
      })
      .catch(error => { delete window.hearthECharts; throw error; });
    return window.hearthECharts;
  }

  function element(parent, tag, style, text) {
    const node = parent.appendChild(document.createElement(tag));
    node.style.cssText = style;
    node.textContent = text ?? "";
    return node;
  }

  function number(x, digits) {
    if (Array.isArray(x)) return x.map(v => number(v, digits)).join(" to ");
    if (typeof x !== "number" || isNaN(x)) return "missing";
    const size = Math.abs(x);
    if (x !== 0 && (size < 1e-4 || size >= 1e10)) return Number(x.toPrecision(4)).toExponential().replace("+", "");
    return x.toLocaleString("en-US", {maximumSignificantDigits: digits, useGrouping: size >= 1e4});
  }

  // A band is one polygon for each stretch without a gap.
  function band(series) {
    const rows = series.data, whole = i => rows[i] && !rows[i].includes("-");
    return (item, api) => {
      if (!whole(item.dataIndex) || whole(item.dataIndex - 1)) return;
      const lower = [], upper = [];
      for (let i = item.dataIndex; whole(i); i++) {
        lower.push(api.coord([rows[i][0], rows[i][1]]));
        upper.unshift(api.coord([rows[i][0], rows[i][2]]));
      }
      return {type: "polygon", silent: true, shape: {points: lower.concat(upper)}, style: {fill: series.color, opacity: .22}};
    };
  }

  function finish(plain, ink, hidden) {
    const options = JSON.parse(JSON.stringify(plain));
    options.textStyle = {color: ink};
    options.legend.selected = Object.fromEntries([...hidden].map(name => [name, false]));
    Object.assign(options.tooltip, {confine: true, valueFormatter: x => number(x, 7), textStyle: {fontSize: 12}});
    for (const axis of [options.xAxis, options.yAxis]) {
      axis.axisLabel.color = ink;
      axis.nameTextStyle = {color: ink, lineHeight: 15};
      axis.axisLine.lineStyle = {color: "#888"};
      axis.splitLine.lineStyle = {color: faint};
      if (axis.type === "category") continue;
      axis.axisLabel.formatter = x => number(x, 11);
      axis.axisPointer = {label: {formatter: at => axis.name.replace(/\n/g, " ") + ": " + number(at.value, 6)}};
    }
    if (options.visualMap) {
      options.visualMap.textStyle = {color: ink};
      options.graphic.style.fill = ink;
      options.tooltip.formatter = ({value: [x, y, value]}) => element(document.createDocumentFragment(), "span", "",
        `${options.yAxis.data[y]}, ${options.xAxis.data[x]}: ${number(value, 5)}`);
    }
    for (const series of options.series) {
      if (series.type === "custom") Object.assign(series, {renderItem: band(series), clip: true, z: 1});
      if (series.type === "scatter") series.z = 4;
      if (series.markLine) Object.assign(series.markLine, {silent: true, precision: 12, lineStyle: {color: "#888"},
        label: {formatter: line => line.name, position: "insideEndTop", color: ink}});
    }
    return options;
  }

  function symbol(parent, key) {
    const box = element(parent, "span", "position:relative;display:inline-block;width:22px;height:10px;margin-right:5px");
    const part = style => element(box, "span", "position:absolute;box-sizing:border-box;" + style);
    if (key.fill) part(`inset:0;background:${key.colour};opacity:${key.faint ? .25 : 1}`);
    if (key.line) part(`left:0;right:0;top:4px;border-top:2px ${key.dashed ? "dashed" : "solid"} ${key.colour}`);
    if (key.point) part(`left:7px;top:1px;width:8px;height:8px;border-radius:50%;border:1.5px solid ${key.colour}`);
  }

  function draw(echarts, host) {
    const root = element(host, "div", "max-width:960px;font:13px/1.35 system-ui,sans-serif");
    const title = element(root, "div", "font-size:15px;font-weight:600;margin:.5em 0 .3em");
    const controls = element(root, "div", "");
    const legend = element(root, "div", "display:flex;flex-wrap:wrap;gap:2px 16px");
    const least = `max(250px,${Math.floor(100 / spec.views[0].columns)}%)`;
    const grid = element(root, "div", `display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,${least}),1fr))`);
    const note = element(root, "div", "font-size:12px;opacity:.8;margin-bottom:.6em");
    const hidden = new Set();

    const inputs = spec.sliders.map(slider => {
      const row = element(controls, "label", "display:flex;gap:10px;align-items:center;margin:3px 0");
      const input = Object.assign(element(row, "input", "flex:0 0 180px"), {type: "range", min: 0, max: slider.values.length - 1});
      input.value = slider.start;
      input.addEventListener("input", render);
      return {input, slider, shown: element(row, "span", "")};
    });
    const panels = spec.views[0].panels.map(panel => {
      const cell = element(grid, "div", "min-width:0");
      const heading = element(cell, "div", panel.title ? "font-weight:600;margin:8px 58px -14px 0" : "");
      const area = element(cell, "div", `height:${Math.max(...spec.views.map(v => v.panels[grid.children.length - 1].height))}px;overflow:hidden`);
      const points = panel.options.series.reduce((sum, s) => sum + (s.data?.length ?? 0), 0);
      // A notebook may run this while the output is out of view and has no width.
      const size = () => ({width: area.clientWidth || 600, height: parseFloat(area.style.height)});
      const chart = echarts.init(area, null, {renderer: points > 5000 ? "canvas" : "svg", ...size()});
      new ResizeObserver(() => area.clientWidth && area.clientWidth !== chart.getWidth() && chart.resize(size())).observe(area);
      return {heading, chart};
    });

    function render() {
      let position = 0;
      for (const {input, slider, shown} of inputs) {
        position = position * slider.values.length + Number(input.value);
        shown.textContent = `${slider.label} = ${slider.values[input.value]}`;
      }
      const view = spec.views[position];
      title.textContent = view.title;
      note.textContent = view.note;
      legend.replaceChildren();
      for (const key of view.legend) {
        const button = element(legend, "button", `all:unset;cursor:pointer;opacity:${hidden.has(key.name) ? .35 : 1}`);
        button.title = "Show or hide";
        button.setAttribute("aria-pressed", !hidden.has(key.name));
        symbol(button, key);
        button.append(key.name);
        button.onclick = () => { hidden.delete(key.name) || hidden.add(key.name); render(); };
      }
      const ink = getComputedStyle(host).color || "#777";
      view.panels.forEach((panel, i) => {
        panels[i].heading.textContent = panel.title;
        panels[i].chart.setOption(finish(panel.options, ink, hidden), true);
      });
    }
    render();

    // JupyterLab names its theme on the body, and loads the colours a moment later.
    const themes = new MutationObserver(() => setTimeout(() => host.isConnected && render(), 400));
    themes.observe(document.body, {attributeFilter: ["data-jp-theme-name"]});
    window.matchMedia("(prefers-color-scheme: dark)").addEventListener("change", render);
  }

  // The same output can be shown twice, or be attached after its script has run.
  function start(echarts, tries) {
    const hosts = document.querySelectorAll(`[id="${id}"]:not([data-drawn])`);
    if (!hosts.length && tries < 40) setTimeout(() => start(echarts, tries + 1), 50 * (tries + 1));
    for (const host of hosts) {
      const picture = host.querySelector("img");
      try {
        draw(echarts, host);
        picture.remove();
        host.dataset.drawn = "live";
      } catch (error) {
        host.replaceChildren(picture);
        console.error("hearth: the chart could not be drawn", error);
      }
    }
  }
  library().then(echarts => start(echarts, 0), error => console.warn("hearth: showing the static picture:", error.message));
}
