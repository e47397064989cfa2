# Each pod tiles one share. The claim "tilestage" must be ReadWriteMany, and hold a project in which tilestage is
# installed, with its sources in data/.
apiVersion: batch/v1
kind: Job
metadata:
  name: tilestage-shards
spec:
  completionMode: Indexed
  completions: &count 4
  parallelism: *count
  backoffLimit: 8
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      containers:
        - name: tile
          image: node:24-slim
          workingDir: /project
          command: [sh, -c]
          args:
            # Kubernetes counts from 0, and shards from 1.
            - |
              INDEX=`expr "$JOB_COMPLETION_INDEX" + 1`
              exec node_modules/.bin/tilestage tile data --shard "$INDEX/$COUNT" -o "shards/$INDEX.shard" --no-cache
          env:
            - name: COUNT
              value: "4" # the same as completions
          resources:
            requests: { cpu: "2", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          volumeMounts:
            - { name: project, mountPath: /project }
      volumes:
        - name: project
          persistentVolumeClaim: { claimName: tilestage }
