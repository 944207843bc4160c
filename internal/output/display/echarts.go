package display

import _ "embed" // for the script

// LoadECharts is JavaScript that declares library(), a promise of ECharts: the
// page's own, or else the copy that Jupyter serves beside hearth's kernel.
//
//go:embed echarts.js
var LoadECharts string
