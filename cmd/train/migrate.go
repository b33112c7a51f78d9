package main

import (
	"maps"
	"slices"

	"github.com/saddle/saddle/models"
)

// This file has all that the command knows of the configs that earlier versions stored.
// Each is migrated once, as it is loaded, and the rest of the command sees one more layer of defaults.

// migrations lists the defaults that have changed. To change another, add a row. For a new way
// to read data, add a setting that config.yaml always has, and a row of unlessStored with the old way.
var migrations = []migration{
	unlessStored(verbatimFlag.is(true)), // columns had no kinds
	unlessStored(tableRulesFlag.is(1)),  // the rules for tables had one edition
	asStored(stretchFlag.setting),       // epochs had one length
	ifStored(measureBatchesFlag.is(8), "gan"),
	ifStored(scaleFlag.is("none"), "affine"),
	ifStored(fixedTolerance, fixedToleranceModels...),
	ifStored(restartFlag.is(either[int]{number: 30}), "gaussian-gan"), // for feg
	unrestarted,
	unfinished,
	warmUnderPlain,
}

// In format 1, the tolerance of these models did not depend on their data.
var (
	fixedTolerance       = tolerance(1e-6)
	fixedToleranceModels = []string{"affine", "l1game", "matrixgame"}
)

// A migration returns the former defaults that a stored config relies on, if any.
type migration func(old oldConfig) values

// An oldConfig is a stored config, as it applies to one method.
type oldConfig struct {
	config
	opt     string
	resumed bool // its run or sweep goes on; otherwise -config starts a new one from it
}

func (old oldConfig) settings() values { return optFlag.is(old.opt).with(old.layers(old.opt)...) }

// unlessStored is for settings that are newer than some folders, and gives the values that those were made with.
func unlessStored(former values) migration {
	return func(old oldConfig) values {
		if !old.resumed {
			return nil
		}
		missing, stored := maps.Clone(former), old.settings()
		maps.DeleteFunc(missing, func(s *setting, _ value) bool { return s.in(stored) })
		return missing
	}
}

// asStored is for a setting whose default depends on which others are given. A folder keeps its value, or its lack of one.
func asStored(s *setting) migration {
	return func(old oldConfig) values {
		if !old.resumed {
			return nil
		}
		return values{s: old.settings()[s]}
	}
}

// ifStored is for former defaults of some models. A sweep that has them keeps them, so that the command that began it completes it.
func ifStored(former values, modelNames ...string) migration {
	return func(old oldConfig) values {
		if !old.resumed || !slices.Contains(modelNames, modelFlag.of(old.values)) {
			return nil
		}
		kept, stored := maps.Clone(former), old.settings()
		maps.DeleteFunc(kept, func(s *setting, _ value) bool { return s.text(stored) != s.text(former) })
		return kept
	}
}

// unrestarted is for the time when methods with no anchor had no restarts. They stay
// off in a sweep that goes on, and at a fixed step size, where a config repeats its run exactly.
func unrestarted(old oldConfig) values {
	if traits(optFlag.is(old.opt)).Anchored || old.restartsAnchorless(old.opt) {
		return nil
	}
	if sweepGoesOn := old.resumed && optsFlag.in(old.values); sweepGoesOn || !adaptFlag.of(old.settings()) {
		return values{restartFlag.setting: nil}
	}
	return nil
}

// unfinished is for the time when l1game and the lasso had no crossover. It stays off
// in a run that goes on, and at a fixed step size, where a config repeats its run exactly.
func unfinished(old oldConfig) values {
	stored := old.settings()
	hadNone := modelFlag.of(stored) == "l1game" || lossFlag.of(stored) == "squared" && l1Flag.of(stored) > 0
	if hadNone && !finishFlag.in(stored) && (old.resumed || !adaptFlag.of(stored)) {
		return finishFlag.is(false)
	}
	return nil
}

// warmUnderPlain is for the time when -plain left a regression's warm start on. Unlike the other former defaults, it beats -plain.
func warmUnderPlain(old oldConfig) values {
	stored := old.settings()
	if modelFlag.of(stored) == "regression" && plainFlag.of(stored) && !warmStartFlag.in(stored) {
		return warmStartFlag.is(true)
	}
	return nil
}

// A legacy is what the migrations found in a stored config.
type legacy struct {
	defaults          map[string]values // by method; they beat today's defaults, and yield to whatever the user gives
	hasFixedTolerance bool              // see mendTolerance
}

func migrate(c config, resumed bool) legacy {
	l := legacy{defaults: map[string]values{}}
	for _, opt := range methodNames() {
		old := oldConfig{c, opt, resumed}
		l.defaults[opt] = values{}.with(each(migrations, func(m migration) values { return m(old) })...)
	}
	return l
}

// legacyOfRun migrates the config in a checkpoint of some format.
func legacyOfRun(c config, format int) legacy {
	l := migrate(c, true)
	l.hasFixedTolerance = format == 1 && tolFlag.in(l.defaults[optFlag.of(c.values)])
	return l
}

// legacyOfFolders migrates the config of the sweep that -out names, or else the config file, if a run or a sweep wrote that.
func legacyOfFolders(file config, given values) legacy {
	if stored, found := storedSweep(outFlag.of(given)); found {
		return migrate(stored, true)
	}
	if written := plainFlag.in(file.values) && engineFlag.in(file.values); written { // such a config has every setting
		return migrate(file, false)
	}
	return legacy{}
}

// mendTolerance replaces a fixed tolerance that is so far from the game's own that it ended a run at once, or never.
func (l legacy) mendTolerance(v, flags values, game *models.Game) values {
	const least, most = 1e-7, 1
	if l.hasFixedTolerance && !tolFlag.in(flags) && (game.Tolerance < least || game.Tolerance >= most) {
		return v.with(tolerance(game.Tolerance))
	}
	return v
}
