package main

import (
	"path/filepath"
	"strings"

	"github.com/saddle/saddle/internal/files"
)

// amendment returns the comment for the config of a comparison's run that resumes with the settings v, if
// its budget or tolerance changes now or has before. It is empty otherwise.
func (s *sources) amendment(v values) string {
	if !resumeFlag.in(v) {
		return ""
	}
	var changes []string
	for _, setting := range listed(epochsFlag, callsFlag, passesFlag, tolFlag) {
		if setting.in(s.flags) && setting.text(v) != setting.text(s.file.values) {
			changes = append(changes, dashed(setting.key), setting.text(v))
		}
	}
	if changes == nil || !isInSweep(resumeFlag.of(v)) {
		return s.amended
	}
	return files.Amended + strings.Join(changes, " ") + "\n"
}

// amendmentIn returns that comment from the text of a config, or nothing.
func amendmentIn(config string) string {
	for line := range strings.Lines(config) {
		if strings.HasPrefix(line, files.Amended) {
			return line
		}
	}
	return ""
}

// isInSweep reports whether a folder is runs/RUN or runs/PROBLEM/RUN of a comparison.
func isInSweep(dir string) bool {
	dir, err := filepath.EvalSymlinks(absolute(dir))
	if err != nil {
		return false
	}
	isRuns := func(path string) bool {
		return filepath.Base(path) == "runs" && exists(filepath.Dir(path), files.Manifest)
	}
	parent := filepath.Dir(dir)
	return isRuns(parent) || isRuns(filepath.Dir(parent))
}
