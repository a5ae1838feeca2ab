import type { GraphiQLOptions } from 'graphql-yoga';

/** The seeded author "inkwell", whom development requests can act as. */
export const trialViewerId = '000000000000000000000001';

const forAnyone = [
  `# Anyone may read published posts.
query Posts {
  getMixedPostsWhole {
    title
    readingMinutes
    author {
      name
    }
    comments(limit: 2) {
      body
    }
  }
}`,
  `# A unique path is a key.
query BySlug {
  post(by: { slug: "three-huts" }) {
    title
    tags
    likes
  }
}`,
  `query Search {
  getCursorMixedPostsWhole(
    first: 5
    where: { tags: { some: { eq: "performance" } } }
    orderBy: [{ title: ASC }]
  ) {
    totalCount
    edges {
      node {
        title
        tags
      }
    }
  }
}`,
  `# Only the posts that you may read count.
query Tags {
  postStats {
    groups(
      by: [{ tags: VALUE }]
      orderBy: [{ count: DESC }]
    ) {
      key {
        tags
      }
      count
    }
  }
}`,
  `# Run this, then Publish in another window.
subscription Live {
  postChanges {
    kind
    id
    node {
      title
      author {
        name
      }
    }
  }
}`,
  `# Put the token in a tab's Headers pane:
# { "Authorization": "Bearer <token>" }
mutation SignIn {
  signIn(
    email: "inkwell@example.com"
    password: "Secret123"
  ) {
    token
    author {
      name
      email
    }
  }
}`,
  `# An address can sign up once.
mutation SignUp {
  signUp(
    data: {
      name: "newcomer"
      email: "newcomer@example.com"
      password: "Secret123"
    }
  ) {
    token
    author {
      id
      name
    }
  }
}`,
  `# An editor may change anyone's post. Run SignIn
# as redpen@example.com, and use that token here.
mutation Edit {
  postUpdate(
    by: { slug: "three-huts" }
    edit: { tags: { add: ["featured"] } }
  ) {
    title
    tags
  }
}`,
];

const forTheViewer = [
  `# The Headers pane signs you in as inkwell.
query MyDrafts {
  getFilteredSelfPostsWhole(
    where: { status: { eq: draft } }
  ) {
    title
    status
  }
}`,
  `# The Headers pane signs you in as inkwell.
mutation Publish {
  createPost(
    data: {
      title: "Hello"
      body: "Written in GraphiQL."
      status: published
    }
  ) {
    id
    title
    author {
      name
    }
  }
}`,
  `# The Headers pane signs you in as inkwell.
# A second run adds no like. Try "remove".
mutation Like {
  meUpdate(
    edit: {
      likedPosts: { add: [{ slug: "three-huts" }] }
    }
  ) {
    likedPosts {
      title
      likes
    }
  }
}`,
];

/** The tabs that GraphiQL opens on. */
export function graphiqlTabs(trialToken: string | undefined): GraphiQLOptions['defaultTabs'] {
  const headers = trialToken && JSON.stringify({ Authorization: `Bearer ${trialToken}` }, null, 2);
  return [...forAnyone.map((query) => ({ query })), ...forTheViewer.map((query) => ({ query, headers }))];
}
