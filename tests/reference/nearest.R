# Writes nearest.json: spatstat's G, F, Clark-Evans ratios and kernel intensities of the bundled data.
# Run it from the project's root: Rscript tests/reference/nearest.R
suppressMessages(library(spatstat))
spatstat.options(npixel = 1024)  # a polygon's eroded areas are counted in pixels

names <- c("cells", "redwood", "japanesepines", "swedishpines", "longleaf", "lansing",
           "amacrine", "bei", "chorley")

reference <- function(name) {
  X <- unmark(get(name))
  W <- Window(X)
  spacing <- sqrt(area(W) / npoints(X))
  # spatstat bins by r, so r is fine; the odd factor keeps it off the data's lattice.
  r <- seq(0, 1.2345678 * spacing, length.out = 65537)
  shown <- seq(2049, 65537, by = 2048)
  g <- Gest(X, r = r, correction = c("km", "rs", "none"))
  # Hanisch's estimate is scaled to reach 1 at the last r, so r covers every distance.
  wide <- seq(0, 1.0123 * max(nndist(X)), length.out = if (is.rectangle(W)) 16385 else 1025)
  wide_shown <- round(seq(1, length(wide), length.out = 33))[-1]
  hanisch <- Gest(X, r = wide, correction = "han")$han
  f <- Fest(X, r = r[seq(1, 65537, by = 128)], eps = spacing / 100 * max(1, sqrt(npoints(X)) / 15),
            correction = c("km", "rs", "none"))
  f_shown <- (shown - 1) / 128 + 1

  sigma <- 2 * spacing
  rows <- round(seq(1, npoints(X), length.out = 40))
  at_points <- function(leave) {
    density(X, sigma, at = "points", leaveoneout = leave, dimyx = 1024)[rows]
  }
  trials <- spacing * exp(seq(log(0.39), log(10), length.out = 300))
  list(
    r = r[shown],
    G = list(km = g$km[shown], border = g$rs[shown], none = g$raw[shown]),
    hanisch = list(r = wide[wide_shown], G = hanisch[wide_shown]),
    F = list(km = f$km[f_shown], border = f$rs[f_shown], none = f$raw[f_shown]),
    clark_evans = as.list(clarkevans(X)),
    intensity = list(
      bandwidth = sigma, rows = rows - 1, leave_one_out = at_points(TRUE), all = at_points(FALSE),
      cvl = as.numeric(bw.CvL(X, sigma = trials, warn = FALSE)),
      scott = as.numeric(bw.scott.iso(X))
    )
  )
}

result <- sapply(names, reference, simplify = FALSE)
result$redwood$clark_evans$guard <- as.numeric(
  clarkevans(redwood, "guard", clipregion = owin(c(0.155, 0.855), c(-0.855, -0.155)))
)
spatstat.options(npixel = 128)
result$longleaf$intensity$likelihood <- as.numeric(
  bw.ppl(unmark(longleaf), sigma = seq(4, 8, by = 0.05), shortcut = FALSE)
)
result$spatstat.explore <- as.character(packageVersion("spatstat.explore"))
jsonlite::write_json(result, "tests/reference/nearest.json", auto_unbox = TRUE, digits = I(12))
