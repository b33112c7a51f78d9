package main

import (
	"strings"
	"testing"
)

func TestFormerDefaultsServeOnlyWhatWasStoredWithThem(t *testing.T) {
	const old = "plain: false\nengine: fast\ndata: '-'\n"
	for _, c := range []struct {
		stored, opt string
		resumed     bool
		setting     anyOption
		want        string
	}{
		{"model: regression", "arg", true, verbatimFlag, "true"},
		{"model: regression", "arg", false, verbatimFlag, "false"},
		{"model: regression\nverbatim: false", "arg", true, verbatimFlag, "false"},
		{"model: regression\nverbatim: false", "arg", true, tableRulesFlag, "1"},
		{"model: regression\ntable-rules: 2", "arg", true, tableRulesFlag, "2"},
		{"model: affine\nscale: none", "arg", true, scaleFlag, "none"},
		{"model: l1game\nscale: none", "arg", true, scaleFlag, "data"},
		{"model: l1game\ntol: 1e-6", "arg", true, tolFlag, "1e-06"},
		{"model: l1game\ntol: 1e-3", "arg", true, tolFlag, "auto"},
		{"model: gan\nmeasure-batches: 8", "arg", true, measureBatchesFlag, "8"},
		{"model: l1game\nopts: [eg]\nadapt: true", "eg", true, restartFlag, ""},
		{"model: l1game\nopts: [eg]\nadapt: true", "eg", false, restartFlag, "adaptive"},
		{"model: l1game\nopt: eg\nadapt: true", "eg", true, restartFlag, "adaptive"},
		{"model: l1game\nopt: eg\nadapt: false", "eg", false, restartFlag, ""},
		{"model: gaussian-gan\nper-method: {feg: {restart: 30}}", "feg", true, restartFlag, "30"},
		{"model: gaussian-gan\nper-method: {feg: {restart: 30}}", "arg", true, restartFlag, "adaptive"},
		{"model: l1game\nadapt: true", "arg", true, finishFlag, "false"},
		{"model: l1game\nadapt: false", "arg", false, finishFlag, "false"},
		{"model: l1game\nadapt: true", "arg", false, finishFlag, "true"},
		{"model: l1game\nfinish: true", "arg", true, finishFlag, "true"},
		{"model: regression\nloss: squared\nl1: 1", "arg", true, finishFlag, "false"},
		{"model: regression\nloss: lad", "arg", true, finishFlag, "true"},
	} {
		stored := must(decodeConfig("stored", []byte(old+c.stored)))
		s := sources{
			base:  must(readPreset("exact")),
			flags: modelFlag.is(modelFlag.of(stored.values)).with(dataFlag.is("-")),
			file:  config{legacy: migrate(stored, c.resumed)},
		}
		if got := c.setting.base().text(s.resolve(c.opt)); got != c.want {
			t.Errorf("%q, resumed %t: %s is %q, want %q", c.stored, c.resumed, c.setting.base().key, got, c.want)
		}
	}
}

func TestAStoredPlainRegressionKeepsItsWarmStart(t *testing.T) {
	for stored, want := range map[string]string{
		"model: regression": "true", "model: regression\nwarm-start: false": "false", "model: polar": "false",
	} {
		file := writeFile(t, "config.yaml", []byte("plain: true\nengine: fast\n"+stored))
		if written := configWritten(t, "-model regression -config "+file); !strings.Contains(written, "warm-start: "+want) {
			t.Errorf("%q became\n%s", stored, written)
		}
	}
}
