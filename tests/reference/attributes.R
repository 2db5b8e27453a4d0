# Writes BradleyTerry2's data with attributes, and its fits of them, into the folder that is named.
# tests/test_attributes.py runs it. The data are that package's, and are not part of this project.
suppressMessages(library(BradleyTerry2))
save <- function(table, name, names = FALSE)
  write.csv(table, file.path(commandArgs(TRUE), paste0(name, ".csv")), row.names = names)

save(springall$contests, "springall")
save(springall$predictors, "springall_attributes", TRUE)
fit <- suppressWarnings(BTm(cbind(win.adj, loss.adj), col, row,
  ~ flav[..] + gel[..] + flav.2[..] + gel.2[..] + flav.gel[..], data = springall))
save(rbind(coef(summary(fit))[, 1:2], c(deviance(fit), df.residual(fit))), "springall_fit")

save(data.frame(winner = chameleons$winner$ID, loser = chameleons$loser$ID, won = 1,
  wins = chameleons$winner$prev.wins.2 - chameleons$loser$prev.wins.2), "chameleons")
save(chameleons$predictors, "chameleons_attributes", TRUE)
fit <- BTm(player1 = winner, player2 = loser, formula = ~ prev.wins.2 + ch.res[ID] + prop.main[ID],
  id = "ID", data = chameleons)
save(rbind(coef(summary(fit))[, 1:2], c(deviance(fit), df.residual(fit))), "chameleons_fit")

save(flatlizards$contests, "flatlizards")
save(flatlizards$predictors, "flatlizards_attributes", TRUE)
