# Writes pairs.json: spatstat's estimates of K and its relatives on the bundled data.
# Run from this folder: Rscript pairs.R
suppressMessages(library(spatstat))

# An irrational step keeps every r off the lattices on which the data were recorded.
distances <- function(X, count = 17) {
  seq(0, min(sidelengths(Frame(X))) / 4 * pi / 3.15, length.out = count)
}
columns <- c(none = "un", isotropic = "iso", border = "border", translation = "trans",
             toroidal = "per")
spatstat_names <- c(none = "none", isotropic = "isotropic", border = "border",
                    translation = "translate", toroidal = "periodic")
table_of <- function(r, corrections, estimate) {
  values <- lapply(corrections, function(name) estimate(spatstat_names[[name]])[[columns[[name]]]])
  c(list(r = r), setNames(values, corrections))
}

sets <- c("cells", "redwood", "japanesepines", "swedishpines", "longleaf", "lansing", "amacrine",
          "bei", "chorley")
k <- sapply(sets, simplify = FALSE, function(name) {
  X <- unmark(get(name))
  r <- distances(X)
  # In polygons spatstat bins the border correction and takes overlaps from pixels.
  corrections <- if (is.rectangle(Window(X))) names(columns) else c("none", "isotropic")
  table_of(r, corrections, function(name) Kest(X, r = r, correction = name, nlarge = Inf))
})

cross <- function(X, i, j) {
  # Kcross bins the distances to the edge, which a very fine r makes harmless.
  r <- distances(X, 16 * 2^16 + 1)
  table <- table_of(r, c("none", "isotropic", "border", "translation"),
                    function(name) Kcross(X, i, j, r = r, correction = name))
  lapply(table, function(values) values[seq(1, length(r), by = 2^16)])
}

# Sums of spatstat's isotropic weights on chorley, without the circles that pass within 1e-5 of
# a corner or of touching the vertical line through one.
clear_sums <- local({
  X <- unmark(chorley)
  r <- distances(X)
  pairs <- closepairs(X, max(r))
  centers <- ppp(pairs$xi, pairs$yi, window = Window(X), check = FALSE)
  weight <- as.vector(edge.Ripley(centers, matrix(pairs$d)))
  ends <- as.data.frame(edges(Window(X)))
  clear <- rep(TRUE, length(weight))
  for (k in seq_len(nrow(ends))) {
    dx <- abs(ends$x0[k] - pairs$xi)
    dy <- abs(ends$y0[k] - pairs$yi)
    clear <- clear & abs(pairs$d - sqrt(dx^2 + dy^2)) >= 1e-5
    clear <- clear & abs(pairs$d - dx) >= 1e-5
  }
  sapply(r, function(t) sum(weight[clear & pairs$d <= t]))
})

# spatstat smooths on a grid of the r values, so it gets a fine one, of which we keep a part.
fine <- distances(longleaf, 16385)
kept <- seq(1025, 16385, by = 1024)
g <- table_of(fine, c("isotropic", "translation"),
              function(name) pcf(longleaf, r = fine, correction = name))

r <- distances(longleaf)
trend <- function(x, y) 0.005 + 1e-4 * y
inhomogeneous <- function(renormalise) {
  table_of(r, c("isotropic", "border", "translation"), function(name) {
    Kinhom(unmark(longleaf), trend, r = r, correction = name, renormalise = renormalise)
  })
}

jsonlite::write_json(
  list(spatstat = as.character(packageVersion("spatstat")), K = k,
       chorley_clear_sums = clear_sums,
       cross = list(amacrine = cross(amacrine, "on", "off"),
                    lansing = cross(lansing, "hickory", "maple")),
       pcf = lapply(g, function(values) values[kept]),
       inhomogeneous = list(renormalized = inhomogeneous(TRUE), plain = inhomogeneous(FALSE))),
  "pairs.json", digits = I(15), auto_unbox = TRUE, na = "null")
