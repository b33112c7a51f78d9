package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets"
)

// readWithTarget reads the table of a regression or an AUC model, with its target and its weights.
func readWithTarget(v values) (*datasets.Table, error) {
	target, weights := targetFlag.of(v), weightsFlag.of(v)
	if weights != "" && strings.EqualFold(target, weights) {
		return nil, fmt.Errorf("%s is both the target and the weights", target)
	}
	opts := datasets.ReadOptions{Columns: featuresFlag.of(v), WithLast: target == "", Mixed: true, Sparse: true}
	if err := cmp.Or(readAlso(&opts, v, weights, "the weights"), readAlso(&opts, v, target, "the target")); err != nil {
		return nil, err
	}
	table, err := readSamples(v, opts)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkKept(table, v, weights, "the weights"), checkKept(table, v, target, "the target")); err != nil {
		return nil, err
	}
	if target != "" || opts.Columns == nil {
		return table, nil
	}
	if slices.ContainsFunc(featuresFlag.of(v), func(name string) bool { return isLast(table, name) }) {
		return nil, errors.New("the last column is the default target, and -features names it too; give -target")
	}
	if isLast(table, weights) {
		return nil, errors.New("the last column is the default target, and -weights names it too; give -target")
	}
	return table, nil
}

// readAlso makes the options read a column that has a role and is no feature, if one is named.
func readAlso(opts *datasets.ReadOptions, v values, name, role string) error {
	switch {
	case name == "":
		return nil
	case slices.ContainsFunc(featuresFlag.of(v), func(feature string) bool { return strings.EqualFold(feature, name) }):
		return fmt.Errorf("%s is both %s and a feature", name, role)
	case slices.Contains(excludeFlag.of(v), name):
		return excludedError(name, role)
	case opts.Columns != nil:
		opts.Columns = append(slices.Clip(opts.Columns), name)
	}
	opts.Keep = append(opts.Keep, name)
	return nil
}

// checkKept fails if -exclude has removed a column with a role by naming it in another letter case.
// That shows only after reading, since a table may have both "Y" and "y".
func checkKept(table *datasets.Table, v values, name, role string) error {
	isNamed := slices.ContainsFunc(excludeFlag.of(v), func(excluded string) bool { return strings.EqualFold(excluded, name) })
	if _, missing := table.Index(name); isNamed && missing != nil {
		return excludedError(name, role)
	}
	return nil
}

func excludedError(name, role string) error {
	return fmt.Errorf("%s is %s, so -exclude cannot name it", name, role)
}

func isLast(table *datasets.Table, name string) bool {
	place, unknown := table.Index(name)
	return name != "" && unknown == nil && place == table.Width()-1
}

// targetOf names the column that is predicted. By default it is the last one that does not hold the weights.
func targetOf(v values, table *datasets.Table) string {
	last := table.Width() - 1
	if last > 0 && isLast(table, weightsFlag.of(v)) {
		last--
	}
	return cmp.Or(targetFlag.of(v), table.Columns[last])
}

// describeTable returns the line of the log that says how a table was understood: its target, some details, and its kinds of column.
func describeTable(v values, table *datasets.Table, details ...string) string {
	parts := append([]string{"target: " + targetOf(v, table)}, details...)
	if kinds := kindsOf(table); kinds != "" {
		parts = append(parts, kinds)
	}
	return strings.Join(parts, "; ")
}
