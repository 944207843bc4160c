package catalog

import "github.com/hearth-econ/hearth/pkg/papers/liliuyao"

func init() { papers = append(papers, liliuyao.Paper) }
