# The packages that start goroutines or share work among them, under the race detector.
# It makes a sync.Pool forget, so allocations cannot be counted under it.
need_debian gcc libc6-dev
CGO_ENABLED=1 go test -race -timeout 15m -skip TestAllocations ./internal/{work/...,cluster/...,household/...,memo/...,cells/front} \
  ./pkg/{run,show,optimize,estimate,lifecycle,dsge,bayes,equilibrium/...,economy,olg}
