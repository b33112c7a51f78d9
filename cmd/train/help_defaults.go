package main

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// The help finds each default by merging the settings as a run does. It reads no
// data, so where the data chooses the model's preset, it tries each that it might choose.

const dependsOnData = "depends on the data"

// unread are the flags that bring in settings from files, which the help does not open.
var unread = listed(configFlag, resumeFlag, outFlag)

// kindsOfData returns flags that stand for a model's own data, for a file, and for minibatches.
func kindsOfData() []values { return []values{nil, dataFlag.is("-"), batchFlag.is(2)} }

// A variant is a change to the flags. Its name, such as that of a method, tells it from the others.
type variant struct {
	name  string
	flags values
}

func methodVariants(names []string) []variant {
	return each(names, func(name string) variant { return variant{name, optFlag.is(name)} })
}

// A defaultFinder merges the settings of runs that are never made.
type defaultFinder struct {
	compares bool // they are the runs of train compare
	all      settings
	presets  map[string]config   // by name
	merged   map[string][]values // by their flags, since most settings ask for the same runs
}

func newDefaultFinder(compares bool) defaultFinder {
	return defaultFinder{compares, allSettings(), map[string]config{}, map[string][]values{}}
}

// preset reads each preset once. With no name, it returns an empty config.
func (f defaultFinder) preset(name string) config {
	if _, read := f.presets[name]; !read && name != "" {
		f.presets[name], _ = readPreset(name) // presets are embedded, and a test reads them all
	}
	return f.presets[name]
}

// keyOf spells some flags, to tell them from others.
func (f defaultFinder) keyOf(flags values) string {
	var key strings.Builder
	for _, s := range f.all {
		if s.in(flags) {
			key.WriteString(s.key + "=" + strconv.Quote(s.text(flags)))
		}
	}
	return key.String()
}

// possibleRuns returns the settings that a run with these flags may have, once for each preset that its data may choose.
func (f defaultFinder) possibleRuns(flags values) []values {
	key := f.keyOf(flags)
	if f.merged[key] != nil {
		return f.merged[key]
	}
	named := f.preset(presetFlag.of(flags))
	v := (&sources{flags: flags, preset: named}).merge("")
	for _, name := range modelOf(v).startsFrom(v) {
		s := &sources{flags: flags, preset: named, base: f.preset(name)}
		if f.compares {
			s.addSweepDefaults()
		}
		f.merged[key] = append(f.merged[key], s.merge(""))
	}
	return f.merged[key]
}

// modelDefault describes the value that a setting has if it is left out and the other flags stay, or returns "".
// Where it does not apply to that run, it describes the value under the other flags that make it apply.
func (f defaultFinder) modelDefault(s *setting, given values) string {
	flags := maps.Clone(given)
	maps.DeleteFunc(flags, func(other *setting, _ value) bool { return other == s || slices.Contains(unread, other) })
	m := modelOf(flags)
	asGiven := []variant{{}}
	if f.compares {
		asGiven = methodVariants(optsFlag.of(f.possibleRuns(flags)[0]))
	}
	for _, variants := range [][]variant{
		asGiven,
		methodVariants(methodNames()),
		each(m.losses, func(name string) variant { return variant{name, lossFlag.is(name)} }),
		{{flags: dataFlag.is("-")}},
		{{flags: scaleFlag.is("rms")}},
		{{flags: batchFlag.is(2)}},
	} {
		if text, applies := f.defaultAmong(s, flags, variants); applies {
			return text
		}
	}
	return ""
}

// defaultAmong describes a setting's default in the variants where it applies, as in "1" or "1 for arg, og; 2 for eg".
func (f defaultFinder) defaultAmong(s *setting, flags values, variants []variant) (text string, applies bool) {
	var texts []string
	namesOf := map[string][]string{}
	for _, variant := range variants {
		found := s.defaultsIn(f.possibleRuns(flags.with(variant.flags)))
		switch {
		case len(found) == 0:
			continue
		case len(found) > 1:
			return dependsOnData, true
		case namesOf[found[0]] == nil:
			texts = append(texts, found[0])
		}
		namesOf[found[0]] = append(namesOf[found[0]], variant.name)
	}
	if len(texts) > 1 {
		texts = each(texts, func(text string) string { return cmp.Or(text, "unset") + " for " + strings.Join(namesOf[text], ", ") })
	}
	return strings.Join(texts, "; "), len(texts) > 0
}

// defaultsIn returns the distinct defaults of a setting in those of some runs to which it applies.
func (s *setting) defaultsIn(runs []values) []string {
	found := map[string]bool{}
	for _, v := range runs {
		if s.applies(v) {
			found[cmp.Or(s.text(v), s.text(values{s: s.plain}), s.unset)] = true
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// commonDefaults describes the settings whose default is the same for every model and its data, in a run and in a comparison.
func commonDefaults() func(*setting) string {
	run, comparison := newDefaultFinder(false), newDefaultFinder(true)
	runs := comparison.possibleRuns(suiteModel.chosen())
	for _, m := range allModels {
		for _, data := range kindsOfData() {
			flags := m.chosen().with(data)
			runs = slices.Concat(runs, run.possibleRuns(flags), comparison.possibleRuns(flags))
		}
	}
	return func(s *setting) string {
		if s == modelFlag.setting {
			return allModels[0].name
		}
		if found := s.defaultsIn(runs); len(found) == 1 {
			return found[0]
		}
		return ""
	}
}

// ownDefault describes a setting that no model or preset changes.
func ownDefault(s *setting) string { return cmp.Or(s.text(values{s: s.fallback}), s.unset) }
