// The browser's SQLite is built without ALTER TABLE and ANALYZE, to save download. Its ready-made parser still calls
// these, but only in statements that the engine refuses before SQLite sees them.

#define SQLITE_OMIT_ALTERTABLE
#define SQLITE_OMIT_ANALYZE

struct Expr;
struct ExprList;
struct Parse;
struct SrcList;
struct Token;

static void sqlite3Analyze(struct Parse *p, struct Token *a, struct Token *b) {}
static void sqlite3AlterRenameTable(struct Parse *p, struct SrcList *s, struct Token *a) {}
static void sqlite3AlterRenameColumn(struct Parse *p, struct SrcList *s, struct Token *a, struct Token *b) {}
static void sqlite3AlterBeginAddColumn(struct Parse *p, struct SrcList *s) {}
static void sqlite3AlterFinishAddColumn(struct Parse *p, struct Token *a) {}
static void sqlite3AlterDropColumn(struct Parse *p, struct SrcList *s, const struct Token *a) {}
static void sqlite3AlterSetNotNull(struct Parse *p, struct SrcList *s, struct Token *a, struct Token *b) {}
static void sqlite3AlterDropConstraint(struct Parse *p, struct SrcList *s, struct Token *a, struct Token *b) {}
static void sqlite3AlterAddConstraint(
    struct Parse *p, struct SrcList *s, struct Token *a, struct Token *b, const char *c, int n, struct Expr *e) {}
static const void *sqlite3RenameTokenMap(struct Parse *p, const void *owner, const struct Token *a) { return owner; }
static void sqlite3RenameTokenRemap(struct Parse *p, const void *to, const void *from) {}
static void sqlite3RenameExprUnmap(struct Parse *p, struct Expr *e) {}
static void sqlite3RenameExprlistUnmap(struct Parse *p, struct ExprList *e) {}
