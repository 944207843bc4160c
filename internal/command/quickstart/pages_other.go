//go:build !linux

package quickstart

func useHugePages(int) {}
