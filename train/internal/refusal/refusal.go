// Package refusal marks the errors of runs and sweeps that never began.
package refusal

import "errors"

// Err is what every refusal matches.
var Err = errors.New("invalid run")

// Of returns an error that reads as cause does, and matches both it and Err.
func Of(cause error) error { return refusal{cause} }

type refusal struct{ error }

func (r refusal) Unwrap() []error { return []error{r.error, Err} }
