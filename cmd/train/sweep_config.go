package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/saddle/saddle/internal/files"
)

// sweepSettings are those that bear on a sweep's results.
func sweepSettings() settings {
	return allSettings().without(slices.Concat(running, sharing, listed(optFlag, etaTimesFlag, everyEtaFlag))) // the last changes only what is shown
}

// checkSame compares each method's settings with those that a sweep began with. A setting that is newer
// than the sweep had its former default, or else its weakest value. A file of data is known by its fingerprint, wherever it is.
func checkSame(stored string, all []values) error {
	c, err := decodeConfig("its config", []byte(stored))
	if err != nil {
		return err
	}
	former := migrate(c, true).defaults
	for _, now := range all {
		opt := optFlag.of(now)
		unwritten := allSettings().fallbacks()
		for s, x := range former[opt] {
			if x != nil {
				unwritten[s] = x
			}
		}
		maps.DeleteFunc(unwritten, func(s *setting, _ value) bool { return !s.in(now) })
		before := unwritten.with(c.layers(opt)...)
		for _, s := range sweepSettings() {
			isPath := s == dataFlag.setting && onFile(before) && onFile(now)
			if !isPath && s.text(before) != s.text(now) {
				return fmt.Errorf("its config has %q where this one has %q", s.key+": "+s.text(before), s.key+": "+s.text(now))
			}
		}
	}
	return nil
}

// sweepConfig writes the settings that all methods share, and then each one's own.
func sweepConfig(all []values) string {
	written := sweepSettings()
	shared := slices.DeleteFunc(slices.Clone(written), func(s *setting) bool {
		differs := slices.ContainsFunc(all, func(v values) bool { return s.text(v) != s.text(all[0]) })
		return differs || s == restartFlag.setting // a shared one is for the anchored methods alone
	})
	sections := ""
	for _, v := range all {
		if text := encode(v, written.without(shared), "    "); text != "" {
			sections += "  " + optFlag.of(v) + ":\n" + text
		}
	}
	if sections != "" {
		sections = "per-method:\n" + sections
	}
	return encode(all[0], shared, "") + sections
}

// storedSweep returns the config of the sweep that this command began in a folder, if there is one.
func storedSweep(dir string) (stored config, found bool) {
	if dir == "" || !exists(dir, files.Manifest) {
		return config{}, false
	}
	stored, err := readConfig(filepath.Join(dir, "config.yaml"))
	return stored, err == nil && optsFlag.in(stored.values)
}

func exists(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

// resumeCommand returns the command that goes on with the sweep in a folder.
func resumeCommand(dir string, v values) string {
	command := "train compare -config " + shellQuote(filepath.Join(dir, "config.yaml"))
	if stored, _ := storedSweep(dir); everyEtaFlag.of(v) || stored.hasUnequalEtas() {
		command += " -every-eta"
	}
	return command + " -out " + shellQuote(dir)
}

// hasUnequalEtas reports whether a config's methods try different numbers of step sizes, which only -every-eta allows.
func (c config) hasUnequalEtas() bool {
	counts := each(optsFlag.of(c.values), func(opt string) int {
		v := values{}.with(c.layers(opt)...)
		return cmp.Or(len(etasFlag.of(v)), gridFlag.of(v))
	})
	return len(slices.Compact(counts)) > 1
}
