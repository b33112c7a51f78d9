package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/suggest"
)

// parseFlags returns the settings that the command line gives. Its error is a helpWanted if that has -h.
func (in *invocation) parseFlags(known settings) (values, error) {
	byName, set := map[string]value{}, flag.NewFlagSet("train", flag.ContinueOnError)
	set.SetOutput(io.Discard)
	var repeated settings
	var problem error // clearer than the flag package's own account of it
	for _, name := range known.names() {
		s := known.named(name)
		take := func(text string) error {
			x, err := s.parse(text)
			if err == nil && text == "" {
				err = errors.New("it must not be empty")
			}
			if err != nil {
				problem = fmt.Errorf("-%s %q: %w", name, text, err)
				return err
			}
			if byName[name] != nil && slices.Contains(tableLists, s) {
				repeated = append(repeated, s)
			}
			byName[name] = x
			return nil
		}
		if s.argument == "" {
			set.BoolFunc(name, "", take)
		} else {
			set.Func(name, "", take)
		}
	}
	var help bool
	set.BoolVar(&help, "h", false, "")
	set.BoolVar(&help, "help", false, "")
	err := set.Parse(in.args)
	given, conflict := known.unalias(byName, "-")
	switch name, unknown := strings.CutPrefix(fmt.Sprint(err), "flag provided but not defined: -"); {
	case help:
		return nil, helpWanted{known, given}
	case unknown && allSettings().named(name) != nil:
		problem = fmt.Errorf("-%s does not apply to this command; see train -h", name)
	case unknown:
		problem = suggest.Unknown("flag", "-"+name, each(known.names(), dashed))
	case err == nil && set.NArg() > 0:
		problem = fmt.Errorf("unexpected argument %q; a command comes before the flags, and a switch takes its value as in -adapt=false", set.Arg(0))
	}
	if err = cmp.Or(problem, err, conflict); err != nil {
		return nil, badInput{err}
	}
	in.jsonLog.Store(logFormatFlag.of(given) == "json")
	for _, s := range repeated {
		in.logger(true).Warnf("only the last -%s counts; write a list as -%[1]s a,b", s.key)
	}
	return given, nil
}

func dashed(name string) string { return "-" + name }
