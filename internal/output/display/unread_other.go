//go:build !linux && !darwin

package display

import "os"

func unread(*os.File) int { return 0 }
