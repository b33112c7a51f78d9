# Times a fit by R's quantreg, and prints its seconds, intercept and coefficients.
# Arguments: a .npy file of doubles whose last column is the target, its rows, its features, tau, and the method.
args <- commandArgs(trailingOnly = TRUE)
n <- as.integer(args[2])
width <- as.integer(args[3]) + 1

bytes <- readBin(args[1], "raw", file.size(args[1]))
cells <- readBin(tail(bytes, 8 * n * width), "double", n * width)
data <- matrix(cells, nrow = n, byrow = TRUE)
features <- cbind(1, data[, -width])
target <- data[, width]

invisible(loadNamespace("quantreg"))
set.seed(1) # pfn samples rows
took <- system.time(fit <- suppressWarnings(quantreg::rq.fit(features, target, tau = as.numeric(args[4]), method = args[5])))
cat(format(c(took[["elapsed"]], fit$coefficients), digits = 17), "\n")
