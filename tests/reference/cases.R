# Prints the abilities that tests/models/test_cases.py stores, from a general optimizer.
#   Rscript tests/reference/cases.R
case <- function(text, rho = 0, delta = 0, cdf = plogis, strengths = 0, idle = 0) {
  games <- read.table(text = gsub("-", " ", gsub(", ", "\n", text)), colClasses = "character")
  i <- match(games$V1, LETTERS)
  j <- match(games$V2, LETTERS)
  record <- function(gap, wins, losses) {
    sum(as.numeric(wins) * cdf(gap, log.p = TRUE) + as.numeric(losses) * cdf(-gap, log.p = TRUE))
  }
  loss <- function(x) {
    -record(x[i] - x[j], games$V3, games$V4) - record(c(dist(x)), delta, delta) -
      record(outer(x, strengths, "-"), rho / length(strengths), rho / length(strengths))
  }
  x <- numeric(max(i, j) + idle)
  for (restart in 1:5) {
    control <- list(reltol = 1e-16, maxit = 1e4, ndeps = rep(1e-4, length(x)))
    x <- optim(x, loss, method = "BFGS", control = control)$par
  }
  cat(text, "\n  ", sprintf("%.5f", x - mean(x)), " mean", sprintf("%.5f", mean(x)), "\n")
}
chain <- function(n, score) paste0(LETTERS[1:(n - 1)], "-", LETTERS[2:n], " ", score, collapse = ", ")

case("A-B 6-2")
case("A-B 5-0", delta = 0.5)
case("A-B 2-1, A-C 1-0, B-C 1-0", rho = 0.5)
case(chain(5, "1-0"), rho = 0.5)
case("A-B 1000-0, B-C 1000-0, C-D 100-0, D-E 2-0, E-F 1000-0, F-A 1-0", rho = 0.01)
case(chain(6, "2-0"), rho = 0.001, cdf = pnorm)
case(chain(10, "5-0"), delta = 0.001, cdf = pnorm)
case("A-B 3-1, B-C 2-1, A-C 2-0, C-D 2-0", rho = 1.5, strengths = c(-1, 0, 1))
case("A-B 2-1, A-C 1-1, B-C 2-1")
case("A-B 2-1, C-D 3-1", rho = 0.5)
case("A-B 1-0, A-C 1-0, B-C 1-0", rho = 0.5)
case("A-B 3-1", rho = 0.5, idle = 1)
case("A-B 3-1", delta = 0.5)
case("A-B 3-1, C-D 1-1, E-F 1-1, G-H 1-1", delta = 0.5)
