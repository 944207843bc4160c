#!/usr/bin/env bash
# Once a day Go deletes what its build cache has not used for five days, which
# in an older image is everything. This says that it has just done so.
date +%s >"$(go env GOCACHE)/trim.txt"
exec "$@"
