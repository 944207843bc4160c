package work

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
)

// CheckMemory refuses work that needs more bytes than the process may use: the
// least of the machine's memory, its container's and GOMEMLIMIT. Where none is
// known, as on macOS and Windows without GOMEMLIMIT, the limit is 16 GB.
func CheckMemory(bytes float64) error {
	if bytes < 1e7 { // not worth a look at the system
		return nil
	}
	limit := min(numberIn("/proc/meminfo", "MemTotal:")*1024,
		numberIn("/sys/fs/cgroup/memory.max", ""), numberIn("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""))
	if set := debug.SetMemoryLimit(-1); set < math.MaxInt64 {
		limit = min(limit, float64(set))
	}
	if math.IsInf(limit, 1) {
		limit = 16e9
	}
	if bytes > limit {
		return fmt.Errorf("it needs %.3g GB of memory and the limit here is %.3g GB", bytes/1e9, limit/1e9)
	}
	return nil
}

// numberIn reads the number that follows a label in a file, or +Inf.
func numberIn(path, label string) float64 {
	text, _ := os.ReadFile(path) // a missing file sets no limit
	_, rest, _ := strings.Cut(string(text), label)
	if fields := strings.Fields(rest); len(fields) > 0 {
		if n, err := strconv.ParseFloat(fields[0], 64); err == nil {
			return n
		}
	}
	return math.Inf(1)
}
