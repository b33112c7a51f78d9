package yamlfile

import (
	"fmt"
	"iter"
	"slices"

	"go.yaml.in/yaml/v3"
)

// expand replaces the aliases and merge keys under node by what they stand for
// and refuses duplicate keys. Each visit to a node is charged to budget, a long
// text as several, so that aliases cannot multiply the work without bound.
func expand(node *yaml.Node, depth int, budget *int) error {
	if depth > maxDepth {
		return fmt.Errorf("line %d: nested more than %d levels deep, or an alias contains itself", node.Line, maxDepth)
	}
	if *budget -= 1 + len(node.Value)/64; *budget < 0 {
		return fmt.Errorf("%w once aliases are expanded", errTooManyItems)
	}
	for i, child := range node.Content {
		if child.Kind == yaml.AliasNode {
			node.Content[i] = child.Alias
		}
		if err := expand(node.Content[i], depth+1, budget); err != nil {
			return err
		}
	}
	if node.Kind == yaml.MappingNode {
		return settleKeys(node)
	}
	return nil
}

// settleKeys leaves mapping with distinct, plain keys. Its own beat merged ones.
func settleKeys(mapping *yaml.Node) error {
	var content, merged []*yaml.Node
	lines := make(map[string]int)
	for key, value := range pairs(mapping) {
		if key.Kind != yaml.ScalarNode {
			return fmt.Errorf("line %d: a key must be a name, not %s", key.Line, describe(key))
		}
		if first, seen := lines[key.Value]; seen {
			return fmt.Errorf("line %d: key %.60q is already set on line %d", key.Line, key.Value, first)
		}
		lines[key.Value] = key.Line
		switch {
		case key.Tag != "!!merge":
			content = append(content, key, value)
		case value.Kind == yaml.SequenceNode:
			merged = value.Content
		default:
			merged = []*yaml.Node{value}
		}
	}
	for _, source := range merged {
		if source.Kind != yaml.MappingNode {
			return fmt.Errorf("line %d: << merges keys with values, not %s", source.Line, describe(source))
		}
		for key, value := range pairs(source) {
			if _, seen := lines[key.Value]; !seen {
				lines[key.Value] = key.Line
				content = append(content, key, value)
			}
		}
	}
	mapping.Content = content
	return nil
}

func pairs(mapping *yaml.Node) iter.Seq2[*yaml.Node, *yaml.Node] {
	return func(yield func(key, value *yaml.Node) bool) {
		for pair := range slices.Chunk(mapping.Content, 2) {
			if !yield(pair[0], pair[1]) {
				return
			}
		}
	}
}
