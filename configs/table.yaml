# A GAN on a table of continuous numbers. It is the default under -verbatim.
model: gan
calls: 20000
steps: 1000
hidden: [128, 128]
latent: 16
loss: non-saturating
r1: 0.1
eta: 1e-3
scale: rms
restart: 20
decay: 0.5
average: 0.999
