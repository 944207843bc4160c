module github.com/hearth-econ/hearth

go 1.26.0

require (
	github.com/go-echarts/go-echarts/v2 v2.6.7
	github.com/microcosm-cc/bluemonday v1.0.27
	github.com/spf13/cobra v1.10.1
	github.com/yuin/goldmark v1.8.7
	golang.org/x/text v0.43.0
	gonum.org/v1/gonum v0.17.0
)

require (
	github.com/aymerick/douceur v0.2.0 // indirect
	github.com/gorilla/css v1.0.1 // indirect
	github.com/inconshreveable/mousetrap v1.1.0 // indirect
	github.com/spf13/pflag v1.0.9 // indirect
	golang.org/x/net v0.57.0 // indirect
)
