package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// train is the command with no name: one run.
func (in *invocation) train(ctx context.Context) error {
	flags, err := in.parseFlags(runSettings())
	if err != nil {
		return err
	}
	if versionFlag.of(flags) {
		return in.print(version())
	}
	game, v, options, err := in.prepare(flags)
	if err != nil {
		return badInput{err}
	}
	in.training.Store(true)
	result, err := train.Run(ctx, game, newMethod(v), options)
	switch {
	case result.Status == train.Interrupted && errors.Is(err, context.Canceled):
		return interrupted("train -resume " + shellQuote(options.Dir))
	case errors.Is(err, optim.ErrDiverged) && result.Last.Losses != nil: // not at the start
		if etaTimesFlag.of(v) > 1 {
			return fmt.Errorf("%w (-eta-times multiplies the step size)", err)
		}
		return fmt.Errorf("%w (-eta sets the step size)", err)
	case errors.Is(err, train.ErrInvalid) && !outFlag.in(v):
		_ = os.Remove(options.Dir) // only if it is the empty one made above
	}
	if err != nil {
		return err
	}
	return in.print(result.Answer.Text)
}

// prepare resolves the settings of a run, and builds its game.
func (in *invocation) prepare(flags values) (game *models.Game, v values, o train.Options, err error) {
	s, err := in.sources(flags)
	if err == nil {
		err = s.check("")
	}
	if err != nil {
		return nil, nil, o, err
	} else if optsFlag.in(s.preset.values) || optsFlag.in(s.file.values) {
		return nil, nil, o, errors.New("these settings are for a comparison; run train compare with them")
	} else if game, v, err = s.problem.build(s.resolve("")); err != nil {
		return nil, nil, o, err
	}
	v = s.file.legacy.mendTolerance(v, s.flags, game)

	dir := resumeFlag.of(v)
	if dir == "" {
		if dir, err = outFolder(v, optFlag.of(v)); err != nil {
			return nil, nil, o, err
		}
	}
	o = trainOptions(v, dir)
	o.Resume = resumeFlag.in(v)
	o.Logger, o.Progress = in.reporters(v, s.warnings)
	if comment := s.amendment(v); comment != "" {
		o.Config = comment + o.Config
		if isInSweep(dir) {
			o.Logger.Warn("with another budget or tolerance this run no longer belongs to its comparison, which will ask you to move it out")
		}
	}
	if s.problem.hint != "" {
		o.Logger.Info(s.problem.hint)
	}
	warnOfSize(o.Logger, epochsOfRun(o, traits(v).Calls), metricsBytes+eventsBytes)
	return game, v, o, nil
}

// interrupted is the error of a run that saved its state, and holds the command that goes on.
type interrupted string

func (e interrupted) Error() string { return "interrupted and saved; go on with: " + string(e) }
func (interrupted) Unwrap() error   { return context.Canceled }

// resumable are the settings that may change when a run is resumed.
var resumable = listed(resumeFlag, epochsFlag, callsFlag, passesFlag, tolFlag, dataFlag, threadsFlag, checkpointFlag, quietFlag, logFormatFlag)

// sources reads the config file, or the config in the checkpoint of a run that resumes.
func (in *invocation) sources(flags values) (_ *sources, err error) {
	var file config
	if configFlag.in(flags) {
		if file, err = readConfig(configFlag.of(flags)); err != nil {
			return nil, err
		}
	}
	given := file.values.with(flags)
	in.jsonLog.Store(logFormatFlag.of(given) == "json")
	if resumeFlag.in(given) {
		return in.sourcesOfStoredRun(resumeFlag.of(given), given)
	}
	file.legacy = legacyOfFolders(file, given)
	return gather(flags, file, in.bar(given))
}

// sourcesOfStoredRun reads the config in a run's checkpoint, and refuses a given setting that would change the run.
func (in *invocation) sourcesOfStoredRun(dir string, given values) (*sources, error) {
	saved, err := train.Load(dir)
	if err != nil {
		if _, isSweep := storedSweep(dir); isSweep {
			return nil, fmt.Errorf("%s is a comparison; go on with: %s", dir, resumeCommand(dir, nil))
		}
		return nil, err
	}
	if saved.Config == "" {
		return nil, fmt.Errorf("the run in %s was made by another program, which must resume it", dir)
	}
	file, err := decodeConfig(dir, []byte(saved.Config))
	if err != nil {
		return nil, err
	}
	file.folder, file.legacy = dir, legacyOfRun(file, saved.Format)
	fixed := allSettings().without(resumable)
	slices.SortFunc(fixed, func(a, b *setting) int { return cmp.Compare(a.key, b.key) })
	for _, s := range fixed {
		if s.in(given) && s != configFlag.setting && s.text(given) != s.text(file.values) {
			return nil, fmt.Errorf("-%s cannot change when a run is resumed; only -%s can", s.key, strings.Join(resumable[1:].keys(), ", -"))
		}
		delete(given, s)
	}
	s, err := gather(given, file, in.bar(given))
	if err != nil {
		return nil, err
	}
	s.amended = amendmentIn(saved.Config)
	return s, nil
}

// outFolder returns the folder that the user named, or makes a new one under runs.
func outFolder(v values, label string) (string, error) {
	if outFlag.in(v) {
		return outFlag.of(v), nil
	}
	if err := os.MkdirAll("runs", 0o777); err != nil {
		return "", err
	}
	stem := filepath.Join("runs", time.Now().Format("20060102-150405-")+cmp.Or(suiteFlag.of(v), modelFlag.of(v))+"-"+label)
	for dir, n := stem, 2; ; dir, n = fmt.Sprint(stem, "-", n), n+1 {
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}

func shellQuote(word string) string {
	if word != "" && !strings.ContainsAny(word, " \t\n'\"\\$`!*?&|;<>()[]{}#~") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
