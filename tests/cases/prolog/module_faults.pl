import early. %! malformed
module twice.
module twice. %! malformed
module 3. %! malformed
module same(X, X). %! malformed
module fine(X).
import missing. %! unknown-name
import fine(Y). %! unbound-variable
import fine(f(X)), twice.
uses(X).
