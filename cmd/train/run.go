package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// train is the command with no name: one run.
func (in *invocation) train(ctx context.Context) error {
	flags, err := parseFlags(in.args, runSettings)
	if err != nil {
		return err
	}
	if flags.on("version") {
		return in.print(version())
	}
	s, err := in.sources(flags)
	if err == nil {
		err = s.check("")
	}
	if err != nil {
		return badInput{err}
	}
	v := s.resolve("")
	if s.preset.values.has("opts") || s.file.values.has("opts") {
		return badInput{errors.New("these settings are for a comparison; run train compare with them")}
	}
	game, err := newGame(v, s.input)
	if err != nil {
		return badInput{err}
	}
	if s.format == 1 && !s.flags.has("tol") {
		mendTolerance(v, game)
	}
	method, err := newMethod(v)
	if err != nil {
		return badInput{err}
	}

	options := trainOptions(v)
	options.Dir, options.Resume = v["resume"], v.has("resume")
	if !options.Resume {
		if options.Dir, err = outFolder(v["out"], v["model"]+"-"+v["opt"]); err != nil {
			return badInput{err}
		}
	}
	options.Command = "train -config " + shellQuote(filepath.Join(options.Dir, "config.yaml"))
	options.Logger = in.logger(v.on("quiet"))
	if !v.on("quiet") && !in.jsonLog {
		options.Progress = in.stderr
	}
	logTable(options.Logger, s.input.table)
	s.input.table = nil // a regression has made its own copy

	in.training.Store(true)
	result, err := train.Run(ctx, game, method, options)
	switch {
	case result.Status == train.Interrupted && errors.Is(err, context.Canceled):
		return interrupted("train -resume " + shellQuote(options.Dir))
	case errors.Is(err, optim.ErrDiverged):
		return fmt.Errorf("%w (-eta sets the step)", err)
	case errors.Is(err, train.ErrInvalid) && !v.has("out"):
		_ = os.Remove(options.Dir) // only if it is the empty one made above
	}
	if err != nil {
		return err
	}
	return in.print(result.Answer.Text)
}

// interrupted is the error of a run that saved its state, and holds the command that goes on.
type interrupted string

func (e interrupted) Error() string { return "interrupted and saved; go on with: " + string(e) }
func (interrupted) Unwrap() error   { return context.Canceled }

// resumable are the settings that may change when a run is resumed.
var resumable = []string{"resume", "epochs", "calls", "tol", "data", "threads", "checkpoint-every", "quiet", "log-format"}

// sources reads the config file, or the config in the checkpoint of a run that resumes.
func (in *invocation) sources(flags values) (_ *sources, err error) {
	in.jsonLog = flags["log-format"] == "json"
	var file config
	if flags.has("config") {
		if file, err = readConfig(flags["config"]); err != nil {
			return nil, err
		}
	}
	given := values{}
	maps.Copy(given, file.values)
	maps.Copy(given, flags)
	in.jsonLog = given["log-format"] == "json"
	if !given.has("resume") {
		return gather(flags, file)
	}

	saved, err := train.Load(given["resume"])
	if err != nil {
		return nil, err
	}
	if saved.Config == "" {
		return nil, fmt.Errorf("the run in %s was made by another program, which must resume it", given["resume"])
	}
	if file, err = decodeConfig(given["resume"], []byte(saved.Config)); err != nil {
		return nil, err
	}
	delete(given, "config")
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if slices.Contains(resumable, key) {
			continue
		}
		if given[key] != file.values[key] {
			return nil, fmt.Errorf("-%s cannot change when a run is resumed; only -%s can", key, strings.Join(resumable[1:], ", -"))
		}
		delete(given, key)
	}
	s, err := gather(given, file)
	if err == nil {
		s.format = saved.Format
	}
	return s, err
}

// outFolder returns the folder that the user named, or makes a new one under runs.
func outFolder(named, label string) (string, error) {
	if named != "" {
		return named, nil
	}
	if err := os.MkdirAll("runs", 0o777); err != nil {
		return "", err
	}
	stem := filepath.Join("runs", time.Now().Format("20060102-150405-")+label)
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
