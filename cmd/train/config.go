package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/saddle/saddle/configs"
	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/internal/yamlfile"
)

// A config is a file of settings. Under the key "per-method" it may hold more
// that count only for one method.
type config struct {
	name      string
	values    values
	perMethod map[string]values
}

const perMethodKey = "per-method"

// layers returns what the config says for a method, weakest first.
func (c config) layers(opt string) []values { return []values{c.values, c.perMethod[opt]} }

func readConfig(path string) (config, error) {
	var nodes map[string]yaml.Node
	if err := yamlfile.Read(path, &nodes); err != nil {
		return config{}, err
	}
	return newConfig(path, nodes)
}

func decodeConfig(name string, data []byte) (config, error) {
	var nodes map[string]yaml.Node
	if err := yamlfile.Decode(name, data, &nodes); err != nil {
		return config{}, err
	}
	return newConfig(name, nodes)
}

func newConfig(name string, nodes map[string]yaml.Node) (c config, err error) {
	c.name = name
	if node, ok := nodes[perMethodKey]; ok {
		c.perMethod, err = parsePerMethod(node)
		delete(nodes, perMethodKey)
	}
	if err == nil {
		c.values, err = parseValues(nodes)
	}
	if err != nil {
		return c, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

func parsePerMethod(node yaml.Node) (map[string]values, error) {
	var entries map[string]map[string]yaml.Node
	if node.Decode(&entries) != nil {
		return nil, fmt.Errorf("line %d: per-method must give settings under each method, such as {eg: {eta: 0.1}}", node.Line)
	}
	section := map[string]values{}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		canonical, err := methodName(name)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", node.Line, err)
		}
		if section[canonical], err = parseValues(entries[name]); err != nil {
			return nil, err
		}
		for _, fixed := range choosingKeys {
			if section[canonical].has(fixed) {
				return nil, fmt.Errorf("line %d: %s cannot be set for %s alone", node.Line, fixed, name)
			}
		}
	}
	return section, nil
}

func parseValues(nodes map[string]yaml.Node) (values, error) {
	v := values{}
	for _, key := range slices.Sorted(maps.Keys(nodes)) {
		node := nodes[key]
		s, ok := lookup(compareSettings, key)
		if !ok {
			known := append(keysOf(compareSettings), perMethodKey)
			return nil, fmt.Errorf("line %d: %w", node.Line, suggest.Unknown("key", key, known))
		}
		text, err := nodeText(node)
		if err == nil && key == "config" {
			err = errors.New("one config cannot name another")
		}
		if err == nil {
			v[key], err = s.parse(text)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %s %q: %w", node.Line, key, text, err)
		}
	}
	return v, nil
}

// nodeText spells a scalar or a list as a flag would.
func nodeText(node yaml.Node) (string, error) {
	var items []string
	switch {
	case node.Kind == yaml.ScalarNode && node.Value != "" && node.ShortTag() != "!!null":
		return node.Value, nil
	case node.Kind == yaml.SequenceNode && node.Decode(&items) == nil && len(items) == len(node.Content) && len(items) > 0:
		return joinList(items), nil
	}
	return "", errors.New("it needs a value, or a list of values")
}

// encode writes some of v as YAML, in the order of the settings.
func encode(v values, settings []setting, indent string) string {
	var text strings.Builder
	for _, s := range settings {
		if !v.has(s.key) {
			continue
		}
		node := scalarNode(v[s.key])
		if strings.Contains(s.argument, ",") {
			node = &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
			for _, item := range v.list(s.key) {
				node.Content = append(node.Content, scalarNode(item))
			}
		}
		value, _ := yaml.Marshal(node) // scalars always encode
		fmt.Fprintf(&text, "%s%s: %s", indent, s.key, value)
	}
	return text.String()
}

// scalarNode quotes text that YAML would take for null or fold over lines.
func scalarNode(text string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if node.ShortTag() == "!!null" || strings.Contains(text, "\n") {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

func presetNames() (names []string) {
	files, _ := fs.Glob(configs.Presets, "*.yaml") // the pattern is valid
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file, ".yaml"))
	}
	return names
}

func presetName(text string) (string, error) { return choice("preset", presetNames()...)(text) }

func readPreset(name string) (config, error) {
	data, err := configs.Presets.ReadFile(name + ".yaml")
	if err != nil {
		return config{}, err
	}
	return decodeConfig("preset "+name, data)
}
