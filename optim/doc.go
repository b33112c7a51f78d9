// Package optim solves min-max problems and games: it finds z with
// 0 ∈ F(z) + A(z), where F stacks each player's gradient and A is given by the
// resolvents of package prox.
//
// OG, RG and ARG are the single-call methods of Cai and Zheng, "Accelerated
// Single-Call Methods for Constrained Min-Max Optimization" (ICLR 2023). The
// others are there to compare against. A method with a step and no other option
// is its published rule, exactly.
//
// NewSolver makes any method a gorgonia.Solver, and Solve runs one on a plain Go
// function. In the formulas, η is the step, J the resolvent of ηA, L the
// Lipschitz constant of F, and a call is one evaluation of F.
package optim
