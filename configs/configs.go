// Package configs holds the presets of the train command, so that the binary runs anywhere.
package configs

import "embed"

// Presets has a YAML file for each preset, whose first line describes it.
//
//go:embed *.yaml
var Presets embed.FS
