package compare

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/former"
)

const (
	manifestFile    = files.Manifest
	manifestVersion = 3 // of the same form as 1 and 2, whose runs had other units or extras
)

// manifest is what all who work on one folder must agree on, as named lines.
type manifest struct {
	Version  int               `json:"version"`
	Settings map[string]string `json:"settings"`
	Probes   map[string]probe  `json:"probes,omitempty"` // by subject
}

// manifest describes the sweep, with each method's settings as a function gives them.
func (s *sweeper) manifest(settingsOf func(optim.Method) optim.Settings) manifest {
	settings := map[string]string{
		"calls": fmt.Sprint(s.Calls), "interval": fmt.Sprint(s.Every), "seeds": fmt.Sprint(s.Seed, s.Seeds, s.TuningSeeds),
		"grid": fmt.Sprint(s.Grid), "data": s.fingerprint(), "config": s.Config,
	}
	if s.Stretch > 0 {
		settings["interval"] += fmt.Sprint(", stretched every ", s.Stretch)
	}
	if s.countsPasses() {
		settings["calls"] = fmt.Sprint(s.asked.calls, ", or passes ", cmp.Or(s.Passes, defaultPasses))
		settings["interval"] = fmt.Sprint(s.asked.every, ", stretched every ", s.asked.stretch)
	}
	for _, p := range s.Problems {
		settings["problems"] += fmt.Sprintf("%s, seedless %t\n", p.Name, p.Seedless)
	}
	for _, e := range s.Entries {
		var o train.Options
		if e.Options != nil {
			o = e.Options(Trial{Problem: s.contests[0].problem.Name, Entry: e.Name, Multiple: 1, Seed: s.Seed})
		}
		options, _ := json.Marshal(settingsOf(e.Method)) // inspect has found them finite
		settings["methods"] += fmt.Sprintln(e.Name, e.Method.Traits().Name, string(options), e.Steps, e.Tolerance, o.Decay, o.SameBatch, o.Tape)
		if o.Finish {
			settings["finish"] += e.Name + " "
		}
		if o.ColdStart {
			settings["cold start"] += e.Name + " "
		}
	}
	probes := map[string]probe{}
	for _, subject := range s.subjects {
		probes[subject.name] = subject.probe
	}
	return manifest{manifestVersion, settings, probes}
}

func (s *sweeper) fingerprint() (all string) {
	for _, c := range s.contests {
		all += c.fingerprint
	}
	return all
}

// claimFolder marks a new folder as this sweep's, or checks that it already is. Shards may do so at once.
func (s *sweeper) claimFolder() (err error) {
	// A stranger's folder is refused before a lock file is put in it.
	entries, _ := os.ReadDir(s.Dir)
	if len(entries) > 0 && !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == files.Lock || e.Name() == manifestFile }) {
		return fmt.Errorf("%s is not empty, and holds no comparison", s.Dir)
	}
	if _, err := os.Stat(filepath.Join(s.Dir, files.Metrics)); err == nil {
		return fmt.Errorf("%s holds a run, not a comparison", s.Dir)
	}
	if err := os.MkdirAll(s.Dir, 0o777); err != nil {
		return err
	}
	unlock, err := s.lockFolder()
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, unlock()) }()

	path := filepath.Join(s.Dir, manifestFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return s.markFolder()
	}
	var stored manifest
	if err = cmp.Or(err, json.Unmarshal(text, &stored)); err != nil {
		return fmt.Errorf("reading %s: %w", path, err)
	}
	return s.checkManifest(stored)
}

// markFolder writes the config, and then the manifest.
func (s *sweeper) markFolder() error {
	if s.Config != "" {
		if err := files.Write(s.Dir, "config.yaml", []byte(s.Config)); err != nil {
			return err
		}
	}
	text, _ := json.MarshalIndent(s.manifest(optim.Method.Settings), "", "  ") // its numbers are finite
	return files.Write(s.Dir, manifestFile, text)
}

// checkManifest fails unless a stored manifest is this sweep's.
func (s *sweeper) checkManifest(stored manifest) error {
	if stored.Version > manifestVersion {
		return fmt.Errorf("the comparison in %s is from a newer version", s.Dir)
	}
	earlier, settingsOf := stored.Version < former.Version, optim.Method.Settings
	if earlier {
		settingsOf = former.Settings
	}
	if err := s.checkSettings(stored.Settings, s.manifest(settingsOf).Settings); err != nil {
		return err
	}
	if err := s.checkProbes(stored.Probes); err != nil {
		return err
	}
	otherSteps := earlier && slices.ContainsFunc(s.Entries, func(e Entry) bool { return former.Differs(e.Method) })
	if (stored.Version == 1 || otherSteps) && !s.contests[0].stochastic {
		s.Logger.Warn("an earlier version began this comparison, so the calls of runs that are added to it may not be comparable with the rest")
	}
	return nil
}

// checkSettings names the first line in which the stored settings differ from the sweep's own, which it overwrites.
func (s *sweeper) checkSettings(stored, own map[string]string) error {
	if s.CheckConfig != nil {
		if err := s.CheckConfig(stored["config"]); err != nil {
			return fmt.Errorf("%s holds a comparison with other settings: %w", s.Dir, err)
		}
		own["config"] = stored["config"]
	}
	if strings.TrimSpace(s.fingerprint()) == "" { // as for a run, an empty one matches any
		own["data"] = stored["data"]
	}
	for _, key := range []string{"config", "problems", "data", "methods", "finish", "cold start", "calls", "interval", "seeds", "grid"} {
		switch before, now := firstDifference(stored[key], own[key]); {
		case before == now:
		case key == "data":
			return fmt.Errorf("the data has changed since the comparison in %s began", s.Dir)
		default:
			return fmt.Errorf("%s holds a comparison with other settings: its %s has %q where this one has %q", s.Dir, key, before, now)
		}
	}
	return nil
}

// lockFolder waits for the folder's lock. One process can do without locks, but shards cannot.
func (s *sweeper) lockFolder() (unlock func() error, err error) {
	unlock, err = files.LockFolder(s.Dir, true)
	if !errors.Is(err, files.ErrNoLocks) {
		return unlock, err
	}
	if s.Shards > 1 {
		return nil, fmt.Errorf("%w; shards need them, so choose a folder elsewhere, or run the whole sweep in one process", err)
	}
	s.Logger.Warn(files.Unguarded(err))
	return unlock, nil
}

// firstDifference returns the first lines in which two texts differ, or two equal strings.
func firstDifference(a, b string) (lineA, lineB string) {
	for lineA == lineB && a+b != "" {
		lineA, a, _ = strings.Cut(a, "\n")
		lineB, b, _ = strings.Cut(b, "\n")
	}
	return lineA, lineB
}
