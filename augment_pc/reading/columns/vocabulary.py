"""The words by which headers and cells are known. Each idea has one list, for every layout.

Words for headers are spelt as `header_key` spells them, in lower case and with no spaces.
"""

import re
from collections.abc import Iterable

_words = str.split


def _pairs(text: str) -> list[tuple[str, str]]:
    return [(one, other) for one, _, other in (pair.partition("/") for pair in text.split())]


def any_of(words: Iterable[str]) -> str:
    """A pattern for any of the words. A hyphen stands for a space, a mark or nothing."""
    return "(?:" + "|".join(word.replace("-", ".?") for word in words) + ")"


#: Those who compete. Each further list is weaker, and counts only where no stronger word is found.
ENTRANTS = _words("competitor driver name player team item athlete horse model candidate")
COMPETITORS = ENTRANTS + _words("club side fighter option")
NOUNS = {*COMPETITORS, *_words("condition generator system method stimulus image script")}
#: The team of a row's player, and a player's partner.
TEAMS = _words("team side pair alliance crew")
PARTNERS = {"partner", "teammate", "mate"}
_STANDINGS = _words("rank rating elo seed age")
#: What comes in pairs beside the competitors: other people, and descriptions of the sides.
BYSTANDERS = {
    *_words("umpire referee judge manager coach captain pitcher qb country city conference conf"),
    *_words("division hand stance formation color colour"),
    *_STANDINGS,
}
EVENTS = _words("event race ranking ballot voter heat round game match judge respondent")
POSITIONS = _words("position pos rank place placing finish")

#: How the headers of the side at home and of its visitor begin, in several languages.
HOSTS = _words("home host heim local domicile casa thuis hemma")
_AWAY = _words("away visitor visiting road guest")
VISITORS = _AWAY + _words("visit gast ausw exterieur extérieur ospit trasferta uit borta")
OPPONENTS = _words("opponent opp opponents opposition")
NEUTRAL = _words("neutral neutralsite neutralvenue neutralground isneutral")

#: Words that tell the two sides apart in a header, first side first.
ORDINALS = _pairs("first/second 1/2 a/b one/two")
SIDES = [("home", away) for away in _AWAY] + _pairs("left/right white/black red/blue")
SIDES += [*ORDINALS, ("x", "y")]
WINNERS = _pairs("winner/loser winning/losing chosen/rejected chosen/notchosen winner/looser")
WINNERS += _pairs("winnertie/losertie dominant/subordinate")
#: Words that do so only where the columns' cells show that they are two sides.
LOOSE_SIDES = _pairs("h/a h/v r/b blue/red l/r i/j 0/1")
LOOSE_WINNERS = _pairs("w/l win/lose win/loss won/lost /not better/worse preferred/other")
LOOSE_WINNERS += _pairs("winners/losers")
NUMBERS = _words("one two three four five six")
PLACES = _words("first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth")
PLACES += _words("thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth")
PLACES += ["twentieth"]

#: What a score counts: the usual words, and then all of them.
USUAL_SCORES = _words("score pts points goals runs sets")
SCORES = USUAL_SCORES + _words("scores goal games frames legs result won g tore goles buts")
SETS = _words("set sets s satz game games g manche frame")
#: Numbers that are no ids.
AMOUNTS = {*USUAL_SCORES, *_STANDINGS, "set", "game", "min"}
#: Whole headers of a column that says who won, and of one that holds both scores.
OUTCOMES = _words("wl result outcome won win winloss iswinner winner winnername winnerid ftr res")
OUTCOMES += _words("y label preference preferred choice vote verdict gameresult matchresult")
OUTCOMES += _words("winningteam matchwinner")
SCORE_LINES = _words("score finalscore ft scoreft fulltime")
#: Words in any header that say that it holds the result, or that someone won.
RESULT_WORDS = {*_words("winner winning result outcome verdict victor preference choice")}
WON_WORDS = {*_words("won win wins selected chosen preferred better")}
#: Words that make a result only part of the game's.
PARTIAL = {*_words("toss half ht halftime set predicted prediction pred tie")}
TIES = _words("ties draws tie draw tied drawn winnertie")
REPEATS = _words("count counts frequency freq times")

#: Why a game has no result, why it has one with no play, and why its score is not its result.
NOT_PLAYED = _words("abandoned cancelled canceled postponed void voided bye unplayed not-played")
NOT_PLAYED += _words("scheduled not-started upcoming in-progress no-contest no-result ppd tbd")
AWARDED = _words(r"walk-over w-o forfeit forfeited forfeiture awarded default defaulted")
CUT_SHORT = _words(r"ret retired disq\w*")
PLAY_OFF = _words(r"pen pens penalties so shoot-out super-over eliminator tie-break\w*")

#: A game in one cell: a side, a mark and a side. After '@' or 'at' stands the home side.
VERSUS = re.compile(r"(.+?) (@|at|vs?\.?|versus|[-\u2013]) (.+)", re.IGNORECASE)
