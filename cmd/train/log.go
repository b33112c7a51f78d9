package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sirupsen/logrus"
)

func (in *invocation) logger(quiet bool) *logrus.Logger {
	log := logrus.New()
	log.Out, log.Formatter = inert{in.stderr}, lineFormatter{}
	if in.jsonLog.Load() {
		log.Formatter = &logrus.JSONFormatter{}
	}
	if quiet {
		log.Level = logrus.WarnLevel
	}
	return log
}

// reporters logs some notes, and returns the log and the place for a progress bar, if one is wanted.
func (in *invocation) reporters(v values, notes []string) (log *logrus.Logger, progress io.Writer) {
	log = in.logger(quietFlag.of(v))
	for _, note := range notes {
		log.Warn(note)
	}
	return log, in.bar(v)
}

func (in *invocation) bar(v values) io.Writer {
	if quietFlag.of(v) || in.jsonLog.Load() {
		return nil
	}
	return in.stderr
}

// inert spells out the characters that a terminal would obey, in a way that JSON reads too.
type inert struct{ io.Writer }

var controls = regexp.MustCompile(`[\x00-\x08\x0b-\x1f\x7f-\x{9f}\x{202a}-\x{202e}\x{2066}-\x{2069}]`)

func (w inert) Write(text []byte) (int, error) {
	_, err := w.Writer.Write(controls.ReplaceAllFunc(text, func(char []byte) []byte { return fmt.Appendf(nil, `\u%04x`, bytes.Runes(char)[0]) }))
	return len(text), err
}

// lineFormatter writes a message and its fields, the most telling first.
type lineFormatter struct{}

var leadingFields = []string{"opt", "extras", "epoch", "calls", "residual", "bound", "modes", "high_quality", "spread"}

// jsonFields are for programs. People get what they come to in the field "residual".
var jsonFields = []string{"residual_noise", "residual_low", "residual_high"}

func (lineFormatter) Format(entry *logrus.Entry) ([]byte, error) {
	var words []string
	if entry.Level <= logrus.WarnLevel {
		words = append(words, entry.Level.String()+":")
	}
	if _, repeated := entry.Data[entry.Message]; !repeated {
		words = append(words, entry.Message)
	}
	rank := func(key string) uint { return uint(slices.Index(leadingFields, key)) } // others come last
	keys := slices.DeleteFunc(slices.Sorted(maps.Keys(entry.Data)), func(key string) bool { return slices.Contains(jsonFields, key) })
	slices.SortStableFunc(keys, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	for _, key := range keys {
		value := fmt.Sprint(entry.Data[key])
		if strings.ContainsAny(value, " \"\n") {
			value = strconv.Quote(value)
		}
		words = append(words, key+"="+value)
	}
	return []byte(strings.Join(words, " ") + "\n"), nil
}
