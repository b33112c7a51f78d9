package main

import (
	"path/filepath"
	"slices"

	"github.com/saddle/saddle/models"
)

// formerDefaults are what games had, in place of modelDefaults, when runs and sweeps were stored in format 1.
var formerDefaults = map[string]values{
	"l1game": {"tol": "1e-06"}, "matrixgame": {"tol": "1e-06"}, "affine": {"tol": "1e-06", "scale": "none"},
}

// mendTolerance replaces the former default tolerance where it was so far from the game's size as to end a run at once or never.
func mendTolerance(v values, game *models.Game) {
	if v["tol"] == formerDefaults[v["model"]]["tol"] && (game.Tolerance < 1e-7 || game.Tolerance >= 1) {
		v["tol"] = formatNumber(game.Tolerance)
	}
}

// keptDefaults returns the former defaults that a sweep's folder was made with, so that the command that began it completes it.
func keptDefaults(v values) values {
	kept := values{}
	if !v.has("out") {
		return kept
	}
	stored, _ := readConfig(filepath.Join(v["out"], "config.yaml")) // a new folder has none
	for key, former := range formerDefaults[v["model"]] {
		for _, opt := range v.list("opts") {
			if slices.ContainsFunc(stored.layers(opt), func(layer values) bool { return layer[key] == former }) {
				kept[key] = former
			}
		}
	}
	return kept
}
