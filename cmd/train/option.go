package main

import (
	"fmt"
	"maps"
	"slices"
)

// A setting is a flag, and a config key of the same name.
type setting struct {
	key      string
	aliases  []string
	argument string // in the help; none for a switch
	help     string
	parse    func(text string) (value, error)

	fallback value  // when nothing else gives one
	unset    string // for the help: what happens when it has no value
	plain    value  // that -plain gives it, if it is an extra
	// It applies where needs holds, and, if any model lists it, only to those that do.
	needs   condition
	purpose string // says where that is; default: names the models
}

type condition func(values) bool

func always(values) bool { return true }

// A value is a parsed[T], which prints as config.yaml spells it.
type value fmt.Stringer

type parsed[T any] struct {
	value T
	text  string
}

func (p parsed[T]) String() string { return p.text }

// values holds what some source gives to settings. A nil value takes a weaker source's away.
type values map[*setting]value

// with returns a copy of v with further layers over it.
func (v values) with(layers ...values) values {
	all := values{}
	for _, layer := range append([]values{v}, layers...) {
		maps.Copy(all, layer)
	}
	return all
}

func (s *setting) in(v values) bool { return v[s] != nil }

func (s *setting) text(v values) string {
	if !s.in(v) {
		return ""
	}
	return v[s].String()
}

func (s *setting) base() *setting { return s }

// An option is a setting whose values have the type T.
type option[T any] struct {
	*setting
	format func(T) string
}

func define[T any](key, argument string, c codec[T], help string) option[T] {
	return option[T]{&setting{key: key, argument: argument, help: help, parse: func(text string) (value, error) {
		x, err := c.parse(text)
		return parsed[T]{x, c.format(x)}, err
	}}, c.format}
}

// of returns the option's value, or the zero one.
func (o option[T]) of(v values) T {
	p, _ := v[o.setting].(parsed[T])
	return p.value
}

// is returns a layer that gives the option a value.
func (o option[T]) is(x T) values { return values{o.setting: parsed[T]{x, o.format(x)}} }

func (o option[T]) or(fallback T) option[T] {
	o.fallback = parsed[T]{fallback, o.format(fallback)}
	return o
}

// otherwise says in words what happens when nothing gives the option a value.
func (o option[T]) otherwise(unset string) option[T] {
	o.unset = unset
	return o
}

// extra is or, for the value that turns an extra off.
func (o option[T]) extra(off T) option[T] {
	o.plain = o.or(off).fallback
	return o
}

func (o option[T]) only(purpose string, needs condition) option[T] {
	o.purpose, o.needs = purpose, needs
	return o
}

type settings []*setting

type anyOption interface{ base() *setting }

func listed(options ...anyOption) settings { return each(options, anyOption.base) }

func (all settings) without(some settings) settings {
	return slices.DeleteFunc(slices.Clone(all), func(s *setting) bool { return slices.Contains(some, s) })
}

func (all settings) anyIn(v values) bool {
	return slices.ContainsFunc(all, func(s *setting) bool { return s.in(v) })
}

func (all settings) keys() []string { return each(all, func(s *setting) string { return s.key }) }

// fallbacks returns the weakest layer.
func (all settings) fallbacks() values {
	v := values{}
	for _, s := range all {
		v[s] = s.fallback
	}
	return v
}
