package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
)

// sources are the places that settings come from. A flag beats the config file,
// which beats the named preset, which beats the model's own preset.
type sources struct {
	base, preset, file config
	flags              values
	sweep              values // a comparison's defaults
	problem            problem
	warnings           []string // about the settings; they may name folders, and so stay out of reports
	amended            string   // the amendment that a stored run has already
}

// choosing settings decide which others apply, and cannot be set for one method alone.
var choosing = listed(modelFlag, suiteFlag, problemFlag, dataFlag, optFlag, lossFlag, presetFlag, optsFlag)

// Of the budgets, only the strongest source's counts.
var budgets = listed(epochsFlag, callsFlag, passesFlag)

// gather reads the presets and the data that flags and a config file name.
func gather(flags values, file config, bar io.Writer) (s *sources, err error) {
	s = &sources{flags: flags, file: file}
	if name := presetFlag.of(file.values.with(flags)); name != "" {
		if s.preset, err = readPreset(name); err != nil {
			return nil, err
		}
	}
	if !dataFlag.in(flags) {
		if s.warnings, err = file.locateData(); err != nil {
			return nil, err
		}
	}
	v := s.resolve("")
	if err := checkLoss(v); err != nil {
		return nil, err
	}
	paceCollector(v)
	if s.problem, err = modelOf(v).load(v, bar); err != nil {
		return nil, err
	}
	s.base, err = readPreset(cmp.Or(s.problem.preset, modelOf(v).startsFrom(v)[0]))
	if adaptFlag.of(flags) && scaleFlag.of(s.resolve("")) == "rms" {
		s.warnings = append(s.warnings, "-adapt has no effect under -scale rms")
	}
	return s, err
}

// merge returns the strongest value of every setting, for a method or for the one that the settings name.
func (s *sources) merge(opt string) values {
	weakest := allSettings().fallbacks()
	chosen := weakest.with(s.preset.values, s.file.values, s.flags)
	opt, m := cmp.Or(opt, optFlag.of(chosen)), modelOf(chosen)
	former := s.file.legacy.defaults[opt]
	given := slices.Concat(s.preset.layers(opt), s.file.layers(opt), []values{s.flags})
	defaults := slices.Concat([]values{m.defaults, s.problem.defaults}, s.base.layers(opt))
	forSums := sumDefaults(stack(m, weakest, slices.Concat(defaults, given)))
	defaults = append(defaults, forSums, s.sweep, former)
	v := stack(m, weakest, slices.Concat(defaults, given)).with(optFlag.is(opt), modelFlag.is(m.name))
	if !traits(v).Anchored && !restartFlag.in(s.flags) && !s.file.restartsAnchorless(opt) {
		maps.Copy(v, anchorlessRestart(v, former))
	}
	if warmStartFlag.in(former) && !warmStartFlag.in(s.flags) { // see warmUnderPlain
		maps.Copy(v, warmStartFlag.is(true))
	}
	return v
}

// stack returns a copy of the weakest values under some layers, of which the last is the strongest.
func stack(m model, weakest values, layers []values) values {
	v := maps.Clone(weakest)
	for _, layer := range layers {
		if plainFlag.of(layer) {
			v.turnOffExtras()
		}
		if budgets.anyIn(layer) {
			maps.DeleteFunc(v, func(s *setting, _ value) bool { return slices.Contains(budgets, s) })
		}
		if etasFlag.in(layer) || etaFlag.of(layer).number > 0 { // a step that is given is taken as it is
			maps.Copy(v, adaptFlag.is(false).with(balanceFlag.is(false)))
		}
		if m.implies != nil {
			maps.Copy(v, m.implies(layer))
		}
		maps.Copy(v, layer)
	}
	return v
}

func (v values) turnOffExtras() {
	for s := range v {
		if s.plain != nil {
			v[s] = s.plain
		}
	}
}

// restartsAnchorless reports whether a config sets the restart of a method with no anchor.
// A restart for all methods, in a config that names an anchored one or none, is for the anchored ones.
func (c config) restartsAnchorless(opt string) bool {
	anchored := func(opt string) bool { return traits(optFlag.is(opt)).Anchored }
	named := optsFlag.of(c.values)
	if optFlag.in(c.values) {
		named = []string{optFlag.of(c.values)}
	}
	return restartFlag.in(c.perMethod[opt]) || restartFlag.in(c.values) && named != nil && !slices.ContainsFunc(named, anchored)
}

// anchorlessRestart returns the default of a method with no anchor, which restarts on exact gradients as ForExactGradients has it.
func anchorlessRestart(v, former values) values {
	helps := traits(v).Adaptive && scaleFlag.of(v) != "rms" || inHalpernForm(v)
	_, wasOff := former[restartFlag.setting]
	if helps && !wasOff && !plainFlag.of(v) && !noisy(v) {
		return restartFlag.is(either[int]{word: "adaptive"})
	}
	return values{restartFlag.setting: nil}
}

func (s *setting) applies(v values) bool {
	if when := modelOf(v).lists(s); when != nil {
		return when(v)
	}
	return !s.isForSomeModels() && (s.needs == nil || s.needs(v))
}

func (s *setting) isListedBy(m model) bool { return m.lists(s) != nil }

func (s *setting) isForSomeModels() bool { return slices.ContainsFunc(allModels, s.isListedBy) }

// misplaced says where a setting does not apply, and why.
func (s *setting) misplaced(v values) string {
	if suiteFlag.in(v) && (s == modelFlag.setting || s.isForSomeModels()) {
		return "to a suite, which has its own problems; leave out either this setting or -suite"
	}
	return "here: it is for " + cmp.Or(s.purpose, modelsThat(s.isListedBy))
}

// resolve is merge without the settings that do not apply.
func (s *sources) resolve(opt string) values { return applicable(s.merge(opt)) }

func applicable(all values) values {
	v := maps.Clone(all)
	maps.DeleteFunc(v, func(setting *setting, x value) bool { return x == nil || !setting.applies(all) })
	return v
}

// check rejects settings that apply to none of the methods, or that contradict each other.
func (s *sources) check(opts ...string) error {
	layers := map[string]values{"-": s.flags}
	// A file is let off when a flag changes the choice that it was written for.
	if !choosing.anyIn(s.flags) && !listed(plainFlag, scaleFlag).anyIn(s.flags) {
		layers[s.file.name+": "] = s.file.values
	}
	merged := each(opts, s.merge)
	for _, prefix := range slices.Sorted(maps.Keys(layers)) {
		for _, setting := range allSettings() {
			given := layers[prefix][setting]
			if given != nil && (setting.plain == nil || given != setting.plain) && !slices.ContainsFunc(merged, setting.applies) {
				return fmt.Errorf("%s%s does not apply %s", prefix, setting.key, setting.misplaced(merged[0]))
			}
		}
	}
	return cmp.Or(each(each(opts, s.resolve), checkValues)...)
}

func checkValues(v values) error {
	m := modelOf(v)
	if epochsFlag.in(v) && callsFlag.in(v) {
		return errors.New("give -epochs or -calls, not both")
	}
	if passesFlag.in(v) && (epochsFlag.in(v) || callsFlag.in(v)) {
		return errors.New("-passes is a budget in place of -epochs or -calls, so give only one")
	}
	if estimatorsFlag.in(v) && estimatorFlag.of(v) != svrg {
		return errors.New("-estimators lists every estimator to compare, so it cannot be combined with -estimator or -plain")
	}
	if batchFlag.of(v) == 1 && !summed(v) {
		return errors.New("-batch must be at least 2 for a GAN")
	}
	for _, word := range []values{scaleFlag.is("data"), tolFlag.is(auto)} { // they serve the models whose defaults they are
		for s, x := range word {
			if has := func(m model) bool { return m.defaults[s] == x }; v[s] == x && !has(m) {
				return fmt.Errorf("-%s %s does not apply here: it is for %s", s.key, x, modelsThat(has))
			}
		}
	}
	switch preset := presetFlag.of(v); {
	case slices.Contains([]string{"images", "conv", "digits", "table", "mixed"}, preset) && !onFile(v):
		return fmt.Errorf("-preset %s needs a file: give -data", preset)
	case lossFlag.in(v) && !slices.Contains(m.losses, lossFlag.of(v)):
		return fmt.Errorf("-loss %s does not apply to -model %s; see train list", lossFlag.of(v), m.name)
	case m.check != nil:
		return m.check(v)
	}
	return nil
}
