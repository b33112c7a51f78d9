package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/saddle/saddle/models"
)

// sources are the places that settings come from. A flag beats the config file,
// which beats the named preset, which beats the model's own preset.
type sources struct {
	base, preset, file config
	flags              values
	input              *input
	format             int // of the checkpoint that the file is from, if it is from one
}

// choosingKeys decide which other settings apply, and cannot be set for one method alone.
var choosingKeys = []string{"model", "data", "opt", "loss", "preset", "opts"}

// plain is what -plain sets, over all weaker settings.
var plain = values{"restart": "none", "scale": "none", "adapt": "false", "balance": "false", "decay": "0", "average": "none", "finish": "false", "d-step": "1"}

// gather reads the presets and the data that flags and a config file name.
func gather(flags values, file config) (s *sources, err error) {
	s = &sources{flags: flags, file: file}
	if name := cmp.Or(flags["preset"], file.values["preset"]); name != "" {
		if s.preset, err = readPreset(name); err != nil {
			return nil, err
		}
	}
	v := s.resolve("")
	if s.input, err = readInput(v); err != nil {
		return nil, err
	}
	s.base, err = readPreset(basePreset(v, s.input))
	return s, err
}

func basePreset(v values, in *input) string {
	switch {
	case !gan.met(v):
		return "exact"
	case in.table == nil:
		return cmp.Or(v["data"], "ring")
	case in.table.Image != [2]int{}:
		return "images"
	}
	return "table"
}

// merge returns the strongest value of every setting, for a method or for the one that the settings name.
func (s *sources) merge(opt string) values {
	chosen := func(key, fallback string) string {
		return cmp.Or(s.flags[key], s.file.values[key], s.preset.values[key], fallback)
	}
	opt, own := cmp.Or(opt, chosen("opt", "arg")), modelDefaults[chosen("model", "gan")]

	v := values{}
	for _, setting := range compareSettings {
		v[setting.key] = setting.fallback
	}
	for _, layer := range slices.Concat([]values{own}, s.base.layers(opt), s.preset.layers(opt), s.file.layers(opt), []values{s.flags}) {
		if layer.on("plain") {
			maps.Copy(v, plain)
		}
		if layer.has("epochs") || layer.has("calls") {
			v["epochs"], v["calls"] = "", ""
		}
		if layer.has("etas") || layer.has("eta") && layer["eta"] != "auto" {
			v["adapt"], v["balance"] = "false", "false" // a step that is given is taken as it is
		}
		if layer["loss"] == "wasserstein" || layer.number("l1-generator")+layer.number("l1-discriminator") > 0 {
			v["average"] = "none" // a mean would blur what the prox does
		}
		maps.Copy(v, layer)
	}
	v["opt"] = opt
	return v
}

// resolve is merge without the settings that do not apply.
func (s *sources) resolve(opt string) values {
	all, v := s.merge(opt), values{}
	for _, setting := range compareSettings {
		if all.has(setting.key) && setting.needs.met(all) {
			v[setting.key] = all[setting.key]
		}
	}
	if dataIsFile(v) && v["data"] != "-" { // so that config.yaml serves from any folder
		if path, err := filepath.Abs(v["data"]); err == nil {
			v["data"] = path
		}
	}
	return v
}

// check rejects settings that apply to none of the methods, or that contradict each other.
func (s *sources) check(opts ...string) error {
	layers := map[string]values{"-": s.flags}
	// A file is let off when a flag changes the choice that it was written for.
	if !slices.ContainsFunc(choosingKeys, s.flags.has) && !s.flags.has("plain") && !s.flags.has("scale") {
		layers[s.file.name+": "] = s.file.values
	}
	for _, prefix := range slices.Sorted(maps.Keys(layers)) {
		for _, setting := range compareSettings {
			value := layers[prefix][setting.key]
			applies := func(opt string) bool { return setting.needs.met(s.merge(opt)) }
			if value != "" && value != plain[setting.key] && !slices.ContainsFunc(opts, applies) {
				return fmt.Errorf("%s%s does not apply here: it is for %s", prefix, setting.key, setting.needs.what)
			}
		}
	}
	for _, opt := range opts {
		if err := checkValues(s.resolve(opt)); err != nil {
			return err
		}
	}
	return nil
}

func checkValues(v values) error {
	switch {
	case v.has("epochs") && v.has("calls"):
		return errors.New("give -epochs or -calls, not both")
	case v.is("scale", "data") && !v.is("model", "l1game", "matrixgame", "affine"):
		return errors.New("-scale data does not apply here: it is for l1game, matrixgame and affine")
	case v.is("tol", "auto") && !v.is("model", "regression", "l1game", "matrixgame", "affine"):
		return errors.New("-tol auto does not apply here: it is for regression, l1game, matrixgame and affine")
	case v.is("preset", "images", "digits", "table") && !dataIsFile(v):
		return fmt.Errorf("-preset %s needs a file: give -data", v["preset"])
	case v.is("model", "affine") && !v.has("data"):
		return errors.New("-model affine needs -data, a YAML or JSON file with matrix, offset, start and blocks")
	case gan.met(v) && !slices.Contains(models.GANLosses(), v["loss"]), regression.met(v) && !slices.Contains(models.RegressionLosses(), v["loss"]):
		return fmt.Errorf("-loss %s does not apply to -model %s; see train list", v["loss"], v["model"])
	}
	return nil
}
