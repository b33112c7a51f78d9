package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/train/compare"
)

// wholeSweep is the flag with which a process does all of a sweep, even in a Slurm array.
const wholeSweep = "-shard 0/1"

// ownSweepAdvice is for an array whose tasks were not meant to share one sweep.
const ownSweepAdvice = "if each task has a sweep of its own, give " + wholeSweep

// A jobArray is an even range of Slurm tasks.
type jobArray struct{ first, step, count int }

// arrayNote is the first line of the config of a sweep that a job array began.
const arrayNote = "# Slurm array: from task %d in steps of %d, %d tasks\n"

func (a jobArray) has(task int) bool {
	return a.count > 0 && a.step > 0 && task >= a.first && (task-a.first)%a.step == 0 && (task-a.first)/a.step < a.count
}

func (a jobArray) last() int { return a.first + (a.count-1)*a.step }

// spans reports whether a number is below where the array's next task would be. Slurm's highest may lie between two tasks.
func (a jobArray) spans(highest int) bool { return highest < a.last()+a.step }

// shard returns the share of a sweep that -shard or a Slurm job array gives this process, or 0 of 0 if neither
// does, and a note for the sweep's config. By the note in the stored config, resubmitted tasks keep their shares.
func shard(v values, getenv func(string) string, stored string) (index, count int, note string, err error) {
	if given := shardFlag.of(v); shardFlag.in(v) {
		return given[0], given[1], "", nil
	}
	if getenv("SLURM_ARRAY_TASK_ID") == "" {
		return 0, 0, "", nil
	}
	task := func(name string) int {
		n, _ := strconv.Atoi(getenv("SLURM_ARRAY_TASK_" + name)) // 0 if it is not set
		return n
	}
	id, a := task("ID"), jobArray{task("MIN"), cmp.Or(task("STEP"), 1), task("COUNT")}
	highest := cmp.Or(task("MAX"), a.last())
	even := a.has(id) && highest >= a.last() && a.spans(highest)

	var original jobArray
	_, _ = fmt.Sscanf(stored, arrayNote, &original.first, &original.step, &original.count) // without a note it has no tasks
	sharedAnew := even && a.count > 1 && a.first == original.first && a.step == original.step
	withinOriginal := original.has(a.first) && original.has(id) && original.spans(highest)
	arrayOfOne := id <= 1 && original.count <= 1 // as 0-0 or 1-1, from a script that counts its tasks
	switch {
	case withinOriginal && !sharedAnew:
		a = original
	case !even:
		return 0, 0, "", errors.New("this Slurm array's tasks are not an even range such as 0-7, so give each one its -shard I/N; " + ownSweepAdvice)
	case a.count == 1 && !arrayOfOne:
		return 0, 0, "", fmt.Errorf("task %d runs alone, and is in no Slurm array that the folder records; give it its -shard I/N, or %s for the whole sweep", id, wholeSweep)
	}
	return (id - a.first) / a.step, a.count, fmt.Sprintf(arrayNote, a.first, a.step, a.count), nil
}

// takeShare sets the share of a sweep that this process does, and returns a note for the sweep's config.
func takeShare(sweep *compare.Sweep, v values) (note string, err error) {
	stored, _ := os.ReadFile(filepath.Join(outFlag.of(v), "config.yaml")) // a new folder has none
	index, count, note, err := shard(v, os.Getenv, string(stored))
	switch {
	case err != nil || index == 0 && count <= 1: // the only shard writes the report too
		return note, err
	case !outFlag.in(v) && shardFlag.in(v):
		return "", errors.New("shards need a common folder: give -out")
	case !outFlag.in(v):
		return "", errors.New("the tasks of a Slurm array share one sweep, and need a common folder: give -out; " + ownSweepAdvice)
	}
	sweep.Shard, sweep.Shards = index, count
	return note, nil
}

// resumeShareCommand is resumeCommand for this process's share.
func resumeShareCommand(sweep compare.Sweep, v values) string {
	if sweep.Shards == 0 && !shardFlag.in(v) {
		return resumeCommand(sweep.Dir, v)
	}
	return fmt.Sprintf("%s -shard %d/%d", resumeCommand(sweep.Dir, v), sweep.Shard, max(sweep.Shards, 1))
}

// warnOfTheRest tells, at the end of a shard, how to complete a sweep that has no report yet.
func warnOfTheRest(sweep compare.Sweep, v values) {
	if exists(sweep.Dir, files.Report) {
		return
	}
	if !shardFlag.in(v) {
		sweep.Logger.Warnf("this task of a Slurm array took itself for one of %d that share a sweep; %s", sweep.Shards, ownSweepAdvice)
	}
	sweep.Logger.Warnf("shard %d/%d has done only its share of the runs, and there is no report yet; when no other shard is running, complete the sweep with: %s %s",
		sweep.Shard, sweep.Shards, resumeCommand(sweep.Dir, v), wholeSweep)
}
