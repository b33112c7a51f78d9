package main

import (
	"io"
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
	return each(regexp.MustCompile(`(?m)^  -([^\s,]+)`).FindAllStringSubmatch(help, -1), func(match []string) string { return match[1] })
}

func TestHelpListsTheFlagsThatApply(t *testing.T) {
	for line, want := range map[string][2]string{ // some that it lists, and some that it does not
		"-h":                         {strings.Join(allSettings().keys(), " ") + " from n", ""},
		"-model gan -h":              {"data hidden gp clip image same-batch sheet relax betas rms-decay mean-restart", "balance target tau dim l1 finish opts"},
		"-h -model regression":       {"data target tau delta radius rows dim finish balance exclude dates", "hidden batch rows-maximize jobs"},
		"-model gaussian-gan -help":  {"batch same-batch measure-batches balance features", "hidden loss categorical"},
		"-model matrixgame -h":       {"rows-maximize finish header", "features loss l1"},
		"-model polar -h":            {"opt eta calls", "data dim header verbatim sheet"},
		"compare -model l1game -h":   {"l1 opts jobs", "opt resume tuning-seeds"},
		"compare -suite monotone -h": {"problem opts eta", "data dim hidden preset rho every-eta"},
		"sample -h":                  {"from n seed out", "opt data"},
		"predict -h":                 {"from data decimal out", "opt n"},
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

func TestAModelsHelpHasNoHeadingOfAnother(t *testing.T) {
	for _, m := range []model{ganModel, gaussianGANModel, aucModel, bilinearSumModel} {
		help, _ := succeed(t, "-h -model "+m.name)
		for _, other := range allModels {
			if title := other.own.title; title != "" && strings.Contains(help, "\n"+title+":\n") != (other.name == m.name) {
				t.Errorf("the heading %q is wrong in, or missing from, the help of %s", title, m.name)
			}
		}
	}
}

// defaultsInHelp returns the default that a command line's help gives for each key.
func defaultsInHelp(t *testing.T, line string) map[string]string {
	status, help, stderr := call(t, append(strings.Fields(line), "-h")...)
	if status != 0 {
		t.Fatalf("%s -h: exit status %d: %s", line, status, stderr)
	}
	unwrapped := regexp.MustCompile(`\n {3,}`).ReplaceAllString(help, " ")
	shown := map[string]string{}
	for _, match := range regexp.MustCompile(`(?m)^  -([^\s,]+).* \(default: (.*)\)$`).FindAllStringSubmatch(unwrapped, -1) {
		shown[match[1]] = match[2]
	}
	return shown
}

// configWritten returns the config.yaml that the command hands to a run or a comparison, which is not made.
func configWritten(t *testing.T, line string) string {
	flags, compares := strings.CutPrefix(line, "compare ")
	in := &invocation{args: append(strings.Fields(flags), "-out", t.TempDir()), stderr: io.Discard}
	if compares {
		return must(newSweep(must(in.sources(must(in.parseSweepFlags()))))).Config
	}
	_, _, options, err := in.prepare(must(in.parseFlags(runSettings())))
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return options.Config
}

// defaultFor picks one method's value from a default such as "1 for arg, og; 2 for eg".
func defaultFor(opt, shown string) string {
	for part := range strings.SplitSeq(shown, "; ") {
		if text, opts, found := strings.Cut(part, " for "); found && slices.Contains(strings.Split(opts, ", "), opt) {
			return text
		}
	}
	return shown
}

func TestHelpShowsTheDefaultsThatARunWrites(t *testing.T) {
	table := writeFile(t, "table.csv", []byte("a,b,c,d\n"+strings.Repeat("1.5,2,7,1\n2.5,1,3,0\n0.5,4,4,9\n3.5,8,1,2\n", 10)))
	lines := []string{
		"-model gan -data grid", "-model gan -opt oadam", "-model gan -opt eg -data grid", "-model gan -loss wasserstein", "-model gan -plain",
		"-model gan -preset grid -epochs 2", "-model gan -data " + table, "-model gan -verbatim -data " + table, "-model gan -image 2x2 -data " + table,
		"-model gaussian-gan -batch 8 -opt og", "-model gaussian-gan -opt gda", "-model regression -loss huber -opt pdhg", "-model regression -lr 0.1",
		"-model regression -data " + table, "-model affine -data " + writeFile(t, "affine.yaml", []byte("matrix: [[1]]\n")), "-suite monotone -problem lad",
		"compare -model gan", "compare -model gaussian-gan", "compare -model gaussian-gan -batch 8", "compare -model regression -opts arg,gda",
		"compare -model l1game -steps 5", "compare -model polar", "compare -model malitsky -preset paper", "compare -suite nonmonotone",
	}
	for _, name := range modelNames() {
		if name != affineModel.name { // it needs data
			lines = append(lines, "-model "+name)
		}
	}
	common := defaultsInHelp(t, "")
	for _, line := range lines {
		shown := defaultsInHelp(t, line)
		written := must(decodeConfig(line, []byte(configWritten(t, line))))
		opts := optsFlag.of(written.values)
		if opts == nil {
			opts = []string{optFlag.of(written.values)}
		}
		for _, opt := range opts {
			v := values{}.with(written.layers(opt)...)
			for s := range v {
				if slices.ContainsFunc(s.names(), func(name string) bool { return slices.Contains(strings.Fields(line), dashed(name)) }) {
					continue
				}
				if text, stated := common[s.key]; stated && text != s.text(v) && !strings.Contains(line, "-preset") && s != modelFlag.setting {
					t.Errorf("%s: %s has %s: %s, and train -h says %q", line, opt, s.key, s.text(v), text)
				}
				text := defaultFor(opt, shown[s.key])
				settledByRun := s == tolFlag.setting && text == "auto" || text == dependsOnData && onFile(v)
				if text != s.text(v) && !settledByRun {
					t.Errorf("%s: %s has %s: %s, and the help says %q", line, opt, s.key, s.text(v), shown[s.key])
				}
			}
		}
	}
}

func TestHelpDescribesDefaultsThatNoRunWrites(t *testing.T) {
	for _, c := range []struct{ line, key, want string }{
		{"-model gan", "batch", "256"},
		{"-model gan -batch 8", "batch", "256"},
		{"-model gan", "betas", "0,0.999 for oadam; 0.5,0.9 for extraadam"},
		{"-model gan", "gp", "0.1"},
		{"-model gan -opt eg", "restart", "none"},
		{"-model gan -epochs 2", "calls", ""},
		{"-model gan -data missing.csv", "batch", dependsOnData},
		{"-model gan -data -", "hidden", dependsOnData},
		{"-model gan -data missing.csv -preset conv", "batch", "32"},
		{"-model gan -config missing.yaml -resume missing", "batch", "256"},
		{"-model gaussian-gan", "batch", ""},
		{"-model regression -data missing.csv", "restart", "adaptive"},
		{"-model regression", "threads", "all cores"},
		{"compare -model gan", "restart", "20 for arg, feg; none for og, rg, eg"},
		{"", "seeds", "3"},
		{"", "batch", ""},
		{"sample", "n", "100"},
	} {
		if got := defaultsInHelp(t, c.line)[c.key]; got != c.want {
			t.Errorf("%s -h: the default of -%s is %q, want %q", c.line, c.key, got, c.want)
		}
	}
}
