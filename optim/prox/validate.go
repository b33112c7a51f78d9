package prox

import "fmt"

// checkNonNegative rejects a parameter that is negative, infinite or NaN.
func checkNonNegative(op Operator, parameter string, x float64) error {
	if x < 0 || !isFinite(x) {
		return fmt.Errorf("%v: the %s must be finite and not negative", op, parameter)
	}
	return nil
}
