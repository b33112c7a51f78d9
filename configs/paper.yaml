# For train compare: both figures of Cai and Zheng's experiment, on Malitsky's problem.
model: malitsky
dim: 1000
plain: true
opts: [eg, rg, feg, arg]
every-eta: true
seeds: 1
calls: 30000
steps: 1
per-method:
  eg: {etas: [0.4, 0.7], tol: 1e-3}
  rg: {etas: [0.4, 0.7], tol: 1e-3}
  feg: {etas: [0.5, 1], tol: 1e-2}
  arg: {etas: [0.5], tol: 1e-2}
