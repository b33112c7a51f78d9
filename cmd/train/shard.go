package main

import (
	"cmp"
	"errors"
)

// shard returns the share of a sweep that -shard or a Slurm job array gives this process, or 0 of 0 for all of it.
func shard(v values, getenv func(string) string) (index, count int, err error) {
	if v.has("shard") {
		index, count = v.pair("shard", "/")
		return index, count, nil
	}
	if getenv("SLURM_ARRAY_TASK_ID") == "" {
		return 0, 0, nil
	}
	task := func(name string) int { return int(number(getenv("SLURM_ARRAY_TASK_" + name))) }
	first, step, count := task("MIN"), cmp.Or(task("STEP"), 1), task("COUNT")
	if last := cmp.Or(task("MAX"), first+(count-1)*step); count < 1 || last != first+(count-1)*step {
		return 0, 0, errors.New("this Slurm array's tasks are not an even range such as 0-7; give each one its -shard I/N")
	}
	return (task("ID") - first) / step, count, nil
}
