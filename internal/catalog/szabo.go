package catalog

import "github.com/hearth-econ/hearth/pkg/papers/szabo"

func init() { papers = append(papers, szabo.Paper) }
