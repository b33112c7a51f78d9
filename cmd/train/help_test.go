package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// flagsInHelp returns the keys that a command line's help lists.
func flagsInHelp(t *testing.T, line string) []string {
	status, help, stderr := call(t, strings.Fields(line)...)
	if status != 0 {
		t.Fatalf("%s: exit status %d: %s", line, status, stderr)
	}
	for text := range strings.Lines(help) {
		if utf8.RuneCountInString(text) > 112 {
			t.Errorf("%s: too long: %s", line, text)
		}
	}
	return each(regexp.MustCompile(`(?m)^  -(\S+)`).FindAllStringSubmatch(help, -1), func(match []string) string { return match[1] })
}

func TestHelpListsTheFlagsThatApply(t *testing.T) {
	for line, want := range map[string][2]string{ // some that it lists, and some that it does not
		"-h":                        {strings.Join(allSettings().keys(), " ") + " from n", ""},
		"-model gan -h":             {"data hidden gp clip image same-batch sheet relax betas rms-decay", "balance target tau dim l1 finish opts"},
		"-h -model regression":      {"data target tau delta radius rows dim finish balance exclude dates", "hidden batch rows-maximize jobs"},
		"-model gaussian-gan -help": {"batch same-batch measure-batches balance features", "hidden loss categorical"},
		"-model matrixgame -h":      {"rows-maximize finish header", "features loss l1"},
		"-model polar -h":           {"opt eta calls", "data dim header verbatim sheet"},
		"compare -model l1game -h":  {"l1 opts jobs", "opt resume tuning-seeds"},
		"sample -h":                 {"from n seed out", "opt data"},
		"predict -h":                {"from data decimal out", "opt n"},
	} {
		shown := flagsInHelp(t, line)
		for i, keys := range want {
			for key := range strings.FieldsSeq(keys) {
				if slices.Contains(shown, key) != (i == 0) {
					t.Errorf("%s: -%s is listed: %t", line, key, i != 0)
				}
			}
		}
	}
}
