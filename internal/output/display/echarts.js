// One download serves all charts. The text is evaluated by hand because a
// script tag would hand ECharts to RequireJS in the classic notebook.
function library() {
  if (window.echarts) return Promise.resolve(window.echarts);
  const integrity = "sha384-pPi0zxBAoDu6+JXW/C68UZLvBUUtU+7zonhif43rqj7pxsGyqyqzcian2Rj37Rss";
  const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  const base = config.baseUrl ?? document.body.dataset.baseUrl;
  if (base === undefined) return Promise.reject(new Error("this page has no ECharts"));

  // A JupyterHub refuses a script's request that has only its cookies. These are
  // the headers that JupyterLab sends with its own.
  const headers = {}, xsrf = document.cookie.match(/(?:^|;\s*)_xsrf=([^;]*)/);
  if (xsrf) headers["X-XSRFToken"] = xsrf[1];
  if (config.token) headers.Authorization = "token " + config.token;

  window.hearthECharts ??= fetch(base + "kernelspecs/hearth/echarts.min.js", {integrity, headers})
    .then(response => response.text())
    .then(source => {
      const exports = {};
      new Function("exports", "module", source)(exports, {exports});
      return window.echarts = exports;
    })
    .catch(error => { delete window.hearthECharts; throw error; });
  return window.hearthECharts;
}
