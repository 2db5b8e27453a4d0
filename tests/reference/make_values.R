# Writes values.json: R's fits of the bundled data. From the project's root:
#   Rscript tests/reference/make_values.R
# It needs the packages brglm2, glmnet, gnm, jsonlite, qvcalc and sandwich.
data_file <- function(name) read.csv(file.path("augment_pc", "datasets", paste0(name, ".csv")))

hockey <- within(data_file("icehockey_2010"), {
  won <- as.numeric(home_score > away_score)
  lost <- as.numeric(home_score < away_score)
  tied <- 1 - won - lost
  at_home <- as.numeric(neutral == "False")
})
baseball <- transform(data_file("baseball_1987"), won = home_wins, lost = away_wins, tied = 0, at_home = 1)

teams_of <- function(d) union(d$home, d$away)
signs <- function(d) {
  unit <- diag(length(teams_of(d)))
  unit[match(d$home, teams_of(d)), ] - unit[match(d$away, teams_of(d)), ]
}

# The first team is the baseline, unless a phantom is.
describe <- function(d, estimate, covariance, baseline = TRUE) {
  n <- length(teams_of(d))
  if (baseline) {
    estimate <- c(0, estimate)
    covariance <- rbind(0, cbind(0, covariance))
  }
  own <- 1:n
  block <- covariance[own, own]
  by_team <- function(x) as.list(setNames(x, teams_of(d)))
  list(ability = by_team(estimate[own] - mean(estimate[own])),
       se = by_team(sqrt(diag(block) - 2 * rowMeans(block) + mean(block))),
       quasi_se = by_team(qvcalc::qvcalc(unname(block))$qvframe$quasiSE),
       effects = I(unname(estimate[-own])),
       effects_se = I(unname(sqrt(diag(covariance))[-own])))
}

binomial_fit <- function(d, link = "logit", delta = 0, rho = 0, strengths = 0, z = NULL, ...) {
  n <- length(teams_of(d))
  extra <- matrix(0, 0, n)
  if (delta > 0) extra <- t(combn(n, 2, function(pair) (1:n == pair[1]) - (1:n == pair[2])))
  if (rho > 0) extra <- do.call(rbind, rep(list(diag(n)), length(strengths)))
  x <- rbind(signs(d), extra)
  if (rho == 0) x <- x[, -1]
  if (!is.null(z)) x <- cbind(x, rbind(z, matrix(0, nrow(extra), ncol(z))))
  added <- rep(delta + rho / length(strengths), nrow(extra))
  y <- cbind(c(d$won + d$tied / 2, added), c(d$lost + d$tied / 2, added))
  shift <- c(rep(0, nrow(d)), if (rho > 0) -rep(strengths, each = n) else 0 * added)
  suppressWarnings(glm(y ~ x - 1, binomial(link), offset = shift, epsilon = 1e-13, maxit = 500, ...))
}
values_of <- function(d, ..., rho = 0) {
  fit <- binomial_fit(d, ..., rho = rho)
  describe(d, coef(fit), vcov(fit), baseline = rho == 0)
}

values <- list()
sets <- list(icehockey_2010 = hockey, baseball_1987 = baseball)
for (name in names(sets)) for (venue in c("no-home", "home")) {
  d <- sets[[name]]
  z <- if (venue == "home") cbind(d$at_home)
  for (link in c("logit", "probit")) {
    values[[paste(name, link, "none", venue)]] <- values_of(d, link, z = z)
    values[[paste(name, link, "delta=0.25", venue)]] <- values_of(d, link, delta = 0.25, z = z)
    values[[paste(name, link, "rho=1.5", venue)]] <- values_of(d, link, rho = 1.5, z = z)
  }
  values[[paste(name, "logit firth", venue)]] <- values_of(d, z = z, method = brglm2::brglmFit, type = "AS_mean")
}

ridge <- glmnet::glmnet(signs(baseball), cbind(baseball$lost, baseball$won), "binomial", alpha = 0,
                        lambda = 0.02, standardize = FALSE, intercept = FALSE, thresh = 1e-18)
values[["baseball_1987 logit lam=2.73 no-home"]] <-
  list(ability = as.list(setNames(as.numeric(ridge$beta), teams_of(baseball))))

# Davidson's model is log-linear in the three outcomes of each game.
gap <- cbind(signs(hockey)[, -1], hockey$at_home)
long <- cbind(kronecker(c(0.5, -0.5, 0), gap), kronecker(c(0, 0, 1), rep(1, nrow(gap))))
happened <- with(hockey, c(won, lost, tied))
game <- gl(nrow(gap), 1, length(happened))
fit <- gnm::gnm(happened ~ long - 1, eliminate = game, family = poisson, tolerance = 1e-11)
values[["icehockey_2010 davidson none home"]] <- describe(hockey, coef(fit), vcov(fit))

fit <- binomial_fit(hockey, z = cbind(hockey$at_home))
late <- as.numeric(hockey$date >= "2010")
special <- list(
  clustered = describe(hockey, coef(fit), sandwich::vcovCL(fit, hockey$date, type = "HC0")),
  phantoms = values_of(hockey, "probit", rho = 3, strengths = c(-1, 0.5, 2)),
  covariate = values_of(hockey, rho = 1.5, z = cbind(hockey$at_home, late)))

jsonlite::write_json(list(fits = values, special = special), "tests/reference/values.json",
                     auto_unbox = TRUE, digits = 8)
