# Writes models.json: what spatstat's own samplers and fits give. It takes ten minutes.
# Run it from the project's root: Rscript tests/reference/models.R
suppressMessages({library(spatstat); library(jsonlite)})
set.seed(1)

windows <- list(
  square = owin(c(0, 100), c(0, 100)),
  polygon = owin(poly = list(
    list(x = c(0, 100, 100, 55, 55, 0), y = c(0, 0, 50, 60, 100, 90)),
    list(x = c(20, 20, 35, 35), y = c(20, 35, 35, 20))
  ))
)
r <- c(2, 4, 5, 6, 8, 12)

# Close pairs are counted without edge correction, so that only the samplers are compared.
moments <- function(draw, nsim) {
  rows <- t(replicate(nsim, {
    X <- draw()
    d <- dist(cbind(X$x, X$y))
    c(npoints(X), sapply(r, function(s) sum(d <= s)))
  }))
  list(nsim = nsim, mean = colMeans(rows), sd = apply(rows, 2, sd))
}
on_torus <- function(model) {
  control <- list(nrep = 1e5, periodic = TRUE, expand = 1, p = 0.3)
  rmh(model, start = list(n.start = 150), control = control, verbose = FALSE)
}
hard_core <- function(w) list(cif = "hardcore", par = list(beta = 0.06, hc = 4), w = w)
strauss <- function(w) list(cif = "strauss", par = list(beta = 0.025, gamma = 0.5, r = 4), w = w)
around <- owin(c(-20, 120), c(-20, 120))

samplers <- lapply(windows, function(W) list(
  strauss = moments(function() rStrauss(0.025, 0.5, 4, around, expand = FALSE)[W], 1500),
  hard_core = moments(function() on_torus(hard_core(around))[W], 500),
  sparse_hard_core = moments(function() rHardcore(0.015, 4, around, expand = FALSE)[W], 1000),
  matern_1 = moments(function() rMaternI(0.02, 4, W), 500),
  matern_2 = moments(function() rMaternII(0.04, 4, W), 500),
  sequential = moments(function() rSSI(4.5, 100, W), 200)
))
square <- windows$square
samplers$square$strauss_free <- moments(function() rStrauss(0.025, 0.5, 4, square, FALSE), 3000)
samplers$square$strauss_torus <- moments(function() on_torus(strauss(square)), 500)
samplers$square$hard_core_torus <- moments(function() on_torus(hard_core(square)), 500)

# No distance on this grid ties with one in the redwood data.
grid <- seq(0, 0.2497, length.out = 101)
K <- Kest(redwood, r = grid, correction = "isotropic")
fitted <- function(estimate, start) {
  unname(estimate(K, start, rmin = 0, rmax = max(grid), control = list(reltol = 1e-14))$par)
}
fits <- list(
  rmax = max(grid),
  thomas = fitted(thomas.estK, c(kappa = 20, sigma2 = 0.002)),
  matern = fitted(matclust.estK, c(kappa = 20, R = 0.1)),
  cauchy = fitted(cauchy.estK, c(kappa = 20, eta2 = 0.005))
)
result <- list(spatstat = as.character(packageVersion("spatstat")), r = r, samplers = samplers, redwood = fits)
write_json(result, "tests/reference/models.json", digits = I(8), auto_unbox = TRUE, pretty = TRUE)
